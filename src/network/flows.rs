//! Flows to compare with: a published equilibrium, or counts on some of the links.

use std::path::Path;

use super::graph::Network;
use super::headings::{FLOW, HEAD, LINK_ID, Side, TAIL};
use super::link_ids::LinksById;
use super::notes::{Notes, Tally};
use super::parts::LinkId;
use super::settings::Settings;
use super::table::{Row, Table};
use super::vocabulary::Vocabulary;
use super::{files, kinds};
use crate::basics::error::{Error, Result};

/// The flow on each of the network's own links, where the file has one. It is a TNTP flow file, or
/// a table of volumes by `from` and `to` or by `link_id`. Its notes go to the network's.
///
/// Parallel links with no id to tell them apart take their rows in order.
pub(crate) fn read_flows(
    path: &Path,
    network: &mut Network,
    settings: &Settings,
) -> Result<Vec<Option<f64>>> {
    let mut notes = Notes::default();
    let text = notes.read(&files::resolve(path, &files::FLOWS)?)?;
    let vocabulary = Vocabulary::of(kinds::FLOWS).with(&settings.columns);
    let names_links = |table: &Table| {
        table.has(TAIL) && table.has(HEAD) || table.has(LINK_ID) && table.header.len() > 1
    };
    let table =
        Table::find(&text, vocabulary, &mut notes, names_links).ok_or_else(|| {
            Error::input("no header names the columns `from` and `to`, or `link_id`, and `volume`")
                .at(&text.name, &text.content, 0..text.content.len())
        })?;
    let finder = Finder {
        network,
        ends: table.column(TAIL)?.zip(table.column(HEAD)?),
        id: table.column(LINK_ID)?,
        links: LinksById::of(network),
    };
    let volume = table.sided(FLOW)?;
    if volume.first().is_none() {
        table.required(FLOW, "volume")?;
    }
    let is_sided = volume.forward.or(volume.backward).is_some();
    let numbers = table.numbers(&volume.columns(), &mut notes)?;
    let mut flows = vec![None; network.own_link_count()];
    table.for_each_row(&mut notes, |row| {
        let columns = match is_sided {
            true => {
                vec![(volume.forward, Some(Side::Forward)), (volume.backward, Some(Side::Backward))]
            }
            false => vec![(volume.both, None)],
        };
        for (column, side) in columns {
            let Some(cell) = row.value(column) else { continue };
            let flow = numbers.amount(cell)?;
            let (name, links) = finder.links(row, side)?;
            match links.iter().find(|link| flows[link.index()].is_none()) {
                Some(link) => flows[link.index()] = Some(flow),
                // Programs write a zero for the way that a one-way link lacks.
                None if links.is_empty() && is_sided && flow == 0.0 => {}
                None if links.is_empty() => {
                    return Err(row.error(format!("the network has no link {name}")));
                }
                None => return Err(row.error(format!("the link {name} already has a flow"))),
            }
        }
        Ok(())
    })?;
    if flows.iter().all(Option::is_none) {
        return Err(Error::input("this file gives no link a flow").in_file(&text.name));
    }
    let names = network.link_names().into_iter().zip(&flows);
    let missing: Tally = names.filter(|(_, flow)| flow.is_none()).map(|(name, _)| name).collect();
    missing.assume("links with no flow, which the comparison leaves out", &text, &mut notes);
    network.notes.all.append(&mut notes.all);
    Ok(flows)
}

struct Finder<'a> {
    network: &'a Network,
    ends: Option<(usize, usize)>,
    id: Option<usize>,
    links: LinksById,
}

impl Finder<'_> {
    /// What `row` calls its link, and the links that it may mean.
    fn links(&self, row: &Row, side: Option<Side>) -> Result<(String, Vec<LinkId>)> {
        let network = self.network;
        let Some((tail, head)) = self.ends else {
            return self.by_id(row, side);
        };
        let mut ends = [&row.id(tail, "start node")?.text, &row.id(head, "end node")?.text];
        if side == Some(Side::Backward) {
            ends.reverse();
        }
        let [from, to] = ends.map(|name| network.find_node(name));
        let leaving = from.map_or(&[][..], |from| network.outgoing(from)).iter().copied();
        let mut links: Vec<LinkId> =
            leaving.filter(|link| Some(network.links[link.index()].head) == to).collect();
        let named = row.value(self.id).map_or(&[][..], |id| self.links.find(&id.text));
        if links.iter().any(|link| named.contains(link)) {
            links.retain(|link| named.contains(link));
        }
        Ok((format!("from `{}` to `{}`", ends[0], ends[1]), links))
    }

    fn by_id(&self, row: &Row, side: Option<Side>) -> Result<(String, Vec<LinkId>)> {
        let id = &row.id(self.id.unwrap_or_default(), "link id")?.text;
        if self.links.is_empty() {
            return Err(row
                .error("the network's links have no ids")
                .with_help("name each link by `from` and `to`"));
        }
        let runs_this_way =
            |link: &LinkId| side.is_none_or(|side| self.network.details[link.index()].side == side);
        let links: Vec<LinkId> =
            self.links.find(id).iter().copied().filter(runs_this_way).collect();
        if links.len() > 1 {
            return Err(row
                .error(format!(
                    "`{id}` is the id of {} links, so this could be the flow of one or of all",
                    links.len()
                ))
                .with_help(
                    "add the columns `from` and `to`, or give `volume_ab` and `volume_ba`",
                ));
        }
        Ok((format!("`{id}`{}", if side.is_some() { " in this direction" } else { "" }), links))
    }
}
