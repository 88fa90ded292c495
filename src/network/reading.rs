//! Reads a network from its link file and the files beside it.

use std::path::Path;
use std::sync::Arc;

use super::graph::Network;
use super::limits::{MAX_LINKS, ensure_room};
use super::links::{self, Context};
use super::nodes::NodeTable;
use super::notes::Notes;
use super::parts::Format;
use super::settings::Settings;
use super::uses::Mode;
use super::{files, geometry, lookalikes, movements, tntp, zones};
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;

/// GMNS tables that can bear on routes or costs, and what is taken in their place.
const UNREAD_TABLES: [(&str, &str); 9] = [
    ("link_tod", "links have their all-day values"),
    ("movement_tod", "turns have their all-day values"),
    ("lane", "lanes and uses are those of the link table"),
    ("lane_tod", "lanes and uses are those of the link table"),
    ("segment", "a link is the same all along"),
    ("segment_tod", "a link is the same all along"),
    ("segment_lane", "a link is the same all along"),
    ("signal_timing_phase", "signals delay nobody beyond the turn penalties"),
    ("use_definition", "each trip is one passenger car, times `demand_factor`"),
];

impl Network {
    /// Reads a TNTP network, a GMNS link table or a CSV link list, or the one in a folder, with
    /// the files that lie beside it.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        Self::read_with(path, &Settings::default())
    }

    pub(crate) fn read_with(path: &Path, settings: &Settings) -> Result<Self> {
        let path = files::resolve(path, &files::NETWORK)?;
        let mut notes = Notes::default();
        let text = notes.read(&path)?;
        let mode = Mode::new(settings.mode.as_deref(), &path, &mut notes)?;
        let context = Context { path: &path, settings, mode: &mode };
        let mut network =
            read_links(&text, &context, &mut notes).map_err(|error| error.in_file(&text.name))?;
        let is_gmns = network.format == Format::Gmns;

        let node_file = files::beside(&path, &files::NODES, is_gmns);
        let nodes = node_file.map(|file| NodeTable::read(&file, settings, &mut notes));
        let nodes = nodes.transpose()?.flatten();
        if !settings.has_exact_ids && !nodes.as_ref().is_some_and(NodeTable::has_lookalikes) {
            lookalikes::merge(&mut network, &text, &mut notes);
        }
        if !settings.has_exact_ids {
            lookalikes::note_the_rest(&network, &text, &mut notes);
        }
        if let Some(nodes) = &nodes {
            nodes.place(&mut network, &mut notes);
        }
        geometry::fit_to_nodes(&mut network);
        note_coordinates(&network, &mut notes);
        if let Some(nodes) = &nodes {
            zones::settle(nodes, &mut network, settings, &mut notes)?;
        }
        if let Some(file) = files::beside(&path, &files::MOVEMENTS, is_gmns) {
            network.turns = movements::read(&file, &network, &context, &mut notes)?;
        }
        if is_gmns && !settings.wants_only_links {
            note_unread_tables(&path, &mut notes);
        }
        network.notes = notes;
        network.source = Some(Arc::new(text));
        Ok(network)
    }
}

fn read_links(text: &Text, context: &Context, notes: &mut Notes) -> Result<Network> {
    let rows = text.content.lines().filter(|line| !line.is_empty()).count();
    ensure_room(rows - 1, MAX_LINKS, "lines of links")?;
    let network = match tntp::Preamble::of(text) {
        Some(preamble) => tntp::read_network(text, &preamble, context, notes)?,
        None => links::read_table(text, context, notes)?,
    };
    if network.links.is_empty() {
        return Err(Error::input("this file lists no links"));
    }
    Ok(network)
}

fn note_coordinates(network: &Network, notes: &mut Notes) {
    if let Some(places) = network.coordinates()
        && !geometry::are_geographic(places.iter().copied(), network.crs())
    {
        let system =
            network.crs().map(|crs| format!(", but in the system {crs}")).unwrap_or_default();
        notes.all.push(format!(
            "The coordinates are not longitude and latitude{system}. links.geojson keeps them as \
             they are, so tell a GIS their system."
        ));
    }
}

fn note_unread_tables(links: &Path, notes: &mut Notes) {
    for (name, instead) in UNREAD_TABLES {
        if let Some(file) = files::named(links, name).as_deref().and_then(Path::file_name) {
            notes.warn(format_args!(
                "{}: this table is not used, so {instead}; put what matters into the link or movement table",
                file.display()
            ));
        }
    }
}
