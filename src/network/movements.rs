//! The GMNS movement table: which turns may be made, and at what penalty.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::graph::Network;
use super::headings::{BANNED, HEAD, INBOUND, JUNCTION, OUTBOUND, PENALTY, TAIL, TURN_TYPE, USES};
use super::key::key;
use super::kinds;
use super::limits::{MAX_LINKS, ensure_room};
use super::link_ids::LinksById;
use super::links::Context;
use super::notes::{Notes, Tally};
use super::parts::{LinkId, Turns};
use super::table::{Row, Table};
use super::unit::{SECOND, Unit};
use super::vocabulary::Vocabulary;
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;

const NO_TURNS: &str = "it lists no turns, so every turn is allowed and free";

/// By inbound and then outbound link: the penalty, which is infinite for a ban.
type Listed = BTreeMap<LinkId, BTreeMap<LinkId, f64>>;

pub(super) fn read(
    path: &Path,
    network: &Network,
    context: &Context,
    notes: &mut Notes,
) -> Result<Turns> {
    let name = path.file_name().unwrap_or_default().display();
    if context.settings.wants_only_links {
        notes.warn(format_args!("{name}: only Traffic applies turn penalties and bans"));
        return Ok(Turns::new());
    }
    if path.metadata().is_ok_and(|file| file.len() == 0) {
        notes.warn(format_args!("{name}: {NO_TURNS}"));
        return Ok(Turns::new());
    }
    let text = notes.read(path)?;
    let listed = list(&text, network, context, notes).map_err(|error| error.in_file(&text.name))?;
    if listed.is_empty() {
        notes.doubt(&text, NO_TURNS);
    }
    restrict(&listed, network, context.settings.allows_unlisted_turns, &text, notes)
}

fn list(text: &Text, network: &Network, context: &Context, notes: &mut Notes) -> Result<Listed> {
    let vocabulary = Vocabulary::of(kinds::MOVEMENTS).with(&context.settings.columns);
    let table = Table::with_columns(text, vocabulary, &[INBOUND, OUTBOUND], notes)
        .or_else(|| Table::with_columns(text, vocabulary, &[TAIL, JUNCTION, HEAD], notes))
        .ok_or_else(|| {
            Error::input("no header names `ib_link_id` and `ob_link_id`, or `from`, `via` and `to`")
                .with_help("this file is read as the network's turns; rename it if it is not")
        })?;
    let finder = Finder::new(&table, network)?;
    let (penalty, banned) = (table.column(PENALTY)?, table.column(BANNED)?);
    let (kind, uses) = (table.column(TURN_TYPE)?, table.column(USES)?);
    let numbers = table.numbers(&[penalty], notes)?;
    let unit = penalty.and_then(|index| table.headings[index].unit).and_then(Unit::time);
    let per_time_unit =
        (network.time_unit.unwrap_or(1.0) / unit.unwrap_or(SECOND) * 1e9).round() / 1e9;
    let (mut listed, mut unmatched) = (Listed::new(), Tally::default());
    table.for_each_row(notes, |row| {
        let stated = row.value(penalty).map(|cell| numbers.any(cell)).transpose()?.unwrap_or(0.0);
        let flag = row.value(banned).map(|cell| cell.answer(text, "whether the turn is banned"));
        let is_banned = flag.transpose()? == Some(true)
            || stated < 0.0
            || row.value(kind).is_some_and(|cell| names_a_ban(&cell.text))
            || row.word(uses).is_some_and(|cell| !context.mode.is_among(&cell.text));
        let cost = if is_banned { f64::INFINITY } else { stated / per_time_unit };
        let turns = finder.turns(row)?;
        if turns.is_empty() {
            unmatched.add_line(row.line);
        }
        for [inbound, outbound] in turns {
            // A turn may have a row for each lane.
            let least = listed.entry(inbound).or_default().entry(outbound).or_insert(cost);
            *least = least.min(cost);
        }
        Ok(())
    })?;
    if listed.is_empty() && unmatched.count() > 0 {
        return Err(table
            .header_error("no row names two links that meet")
            .with_help("the ids must be those in the link table's `link_id`"));
    }
    let what = "rows not used, as they name no two links that meet";
    unmatched.warn(what, "check their ids against the link table", text, notes);
    let used = [&finder.columns()[..], &[penalty, banned, kind, uses]].concat();
    table.note_unused(&used, notes);
    Ok(listed)
}

fn names_a_ban(kind: &str) -> bool {
    let kind = key(kind);
    let starts = [
        "prohibit",
        "ban",
        "forbid",
        "closed",
        "noleft",
        "noright",
        "nouturn",
        "nostraight",
        "noturn",
        "noentry",
    ];
    starts.iter().any(|start| kind.starts_with(start))
}

/// Finds the turns that a row names, by two links or by three nodes.
struct Finder<'a> {
    network: &'a Network,
    /// `None` where the rows name nodes.
    links: Option<LinksById>,
    ends: [usize; 2],
    junction: Option<usize>,
}

impl<'a> Finder<'a> {
    fn new(table: &Table, network: &'a Network) -> Result<Self> {
        let links = (table.has(INBOUND) && table.has(OUTBOUND)).then(|| LinksById::of(network));
        let ends = match links {
            Some(_) => {
                [table.required(INBOUND, "ib_link_id")?, table.required(OUTBOUND, "ob_link_id")?]
            }
            None => [table.required(TAIL, "from")?, table.required(HEAD, "to")?],
        };
        Ok(Self { network, links, ends, junction: table.column(JUNCTION)? })
    }

    fn columns(&self) -> [Option<usize>; 3] {
        [Some(self.ends[0]), Some(self.ends[1]), self.junction]
    }

    fn turns(&self, row: &Row) -> Result<Vec<[LinkId; 2]>> {
        let (network, link) = (self.network, |id: LinkId| self.network.links[id.index()]);
        let (from, to) =
            (&row.id(self.ends[0], "way in")?.text, &row.id(self.ends[1], "way out")?.text);
        let junction = row.value(self.junction).map(|cell| network.find_node(&cell.text));
        let at = |name: &str, links: fn(&Network, _) -> &[LinkId]| {
            network.find_node(name).map_or(&[][..], |node| links(network, node))
        };
        let (inbound, outbound) = match &self.links {
            Some(links) => (links.find(from), links.find(to)),
            None => (at(from, Network::outgoing), at(to, Network::incoming)),
        };
        let pairs =
            inbound.iter().flat_map(|&first| outbound.iter().map(move |&next| [first, next]));
        let meets = |&[first, next]: &[LinkId; 2]| {
            let node = link(first).head;
            node == link(next).tail && junction.is_none_or(|named| named == Some(node))
        };
        Ok(pairs.filter(meets).collect())
    }
}

/// The table lists the turns that exist, so from a link that has some, the others are banned.
fn restrict(
    listed: &Listed,
    network: &Network,
    allows_unlisted: Option<bool>,
    text: &Text,
    notes: &mut Notes,
) -> Result<Turns> {
    let link = |id: LinkId| network.links[id.index()];
    let junctions: BTreeSet<_> = listed.keys().map(|&inbound| link(inbound).head).collect();
    let [mut penalised, mut banned, mut unlisted, mut free] = <[Tally; 4]>::default();
    let (mut turns, mut count) = (Turns::new(), 0);
    for inbound in junctions.into_iter().flat_map(|node| network.open(network.incoming(node))) {
        let (rows, from) = (listed.get(&inbound), link(inbound));
        let lists_a_way_on = rows.is_some_and(|rows| rows.values().any(|cost| cost.is_finite()));
        let allows_unlisted = allows_unlisted.unwrap_or_else(|| {
            if rows.is_none() {
                free.add(network.pair_name(from.tail, from.head));
            }
            !lists_a_way_on
        });
        let (mut onward, mut is_restricted) = (Vec::new(), false);
        for outbound in network.open(network.outgoing(from.head)) {
            let stated = rows.and_then(|rows| rows.get(&outbound)).copied();
            let cost = stated.unwrap_or(if allows_unlisted { 0.0 } else { f64::INFINITY });
            let tally = match stated {
                _ if cost == 0.0 => None,
                None => Some(&mut unlisted),
                Some(f64::INFINITY) => Some(&mut banned),
                Some(_) => Some(&mut penalised),
            };
            if let Some(tally) = tally {
                let to = network.node_name(link(outbound).head);
                tally.add(format_args!("{}-{to}", network.pair_name(from.tail, from.head)));
                is_restricted = true;
            }
            onward.extend(cost.is_finite().then_some((outbound, cost)));
            count += 1;
            ensure_room(count, MAX_LINKS, "turns").map_err(|error| error.in_file(&text.name))?;
        }
        if is_restricted {
            turns.insert(inbound, onward);
        }
    }
    let unit = if network.time_unit == Some(SECOND) { "seconds" } else { "minutes" };
    penalised.assume(
        &format!("turns whose penalty is added to a route's cost, in {unit}"),
        text,
        notes,
    );
    banned.assume("turns that are banned, or are for other uses", text, notes);
    let what = "turns that the table does not list, which are banned";
    unlisted.advise(what, "`unlisted_turns: Allowed` allows them", text, notes);
    let what = "links into a listed junction that have no row, from which every turn is allowed";
    free.warn(what, "`unlisted_turns: Banned` bans those", text, notes);
    if only_bars_u_turns(&turns, network) {
        turns.clear();
    }
    Ok(turns)
}

/// With no other restriction no cheapest route turns back, so the graph can stay as it is.
fn only_bars_u_turns(turns: &Turns, network: &Network) -> bool {
    turns.iter().all(|(inbound, onward)| {
        let from = network.links[inbound.index()];
        let is_ahead = |next: &LinkId| network.links[next.index()].head != from.tail;
        let free = onward.iter().filter(|(next, cost)| *cost == 0.0 && is_ahead(next));
        free.count() == network.open(network.outgoing(from.head)).filter(is_ahead).count()
    })
}
