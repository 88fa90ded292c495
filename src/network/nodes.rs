//! Node files: coordinates, and the nodes at which zones lie.

use std::collections::HashMap;
use std::path::Path;

use super::graph::{Format, Network, Zone};
use super::headings::{NODE, NODE_TYPE, X, Y, ZONE};
use super::ids::plain_id;
use super::key::key;
use super::limits::{MAX_NODES, ensure_room};
use super::notes::{Notes, Tally};
use super::table::Table;
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;

struct ListedNode {
    name: String,
    position: Option<[f64; 2]>,
    zone: Option<String>,
    is_centroid: bool,
}

/// Adds what the node file at `path` says to `network`.
pub(super) fn read(path: &Path, network: &mut Network, notes: &mut Notes) -> Result<()> {
    let text = notes.read(path)?;
    let listed = list(&text, notes).map_err(|error| error.in_file(&text.name))?;
    if network.format == Format::Gmns {
        for node in &listed {
            network.add_node(&node.name);
        }
    }
    place(&listed, network, &text, notes);
    network.zones = zones(&listed, network);
    Ok(())
}

fn list(text: &Text, notes: &mut Notes) -> Result<Vec<ListedNode>> {
    let is_node_table =
        |table: &Table| table.has(NODE) && (table.has(X) && table.has(Y) || table.has(ZONE));
    let table = Table::find(text, notes, is_node_table)
        .or_else(|| Table::headless(text, &["node", "x", "y"], notes))
        .ok_or_else(|| Error::input("no header names the columns `node`, `x` and `y`"))?;
    let id = table.required(NODE, "node")?;
    let (x, y) = (table.column(X)?, table.column(Y)?);
    let (zone, node_type) = (table.column(ZONE)?, table.column(NODE_TYPE)?);
    let numbers = table.numbers(&[x, y], notes)?;
    let mut listed = Vec::new();
    table.for_each_row(notes, |row| {
        ensure_room(listed.len(), MAX_NODES, "nodes")?;
        listed.push(ListedNode {
            name: plain_id(&row.id(id, "node id")?.text).into_owned(),
            position: match (row.value(x), row.value(y)) {
                (Some(x), Some(y)) => Some([numbers.signed(x)?, numbers.signed(y)?]),
                _ => None,
            },
            zone: row.value(zone).map(|cell| plain_id(&cell.text).into_owned()),
            is_centroid: row
                .value(node_type)
                .is_some_and(|cell| key(&cell.text).contains("centroid")),
        });
        Ok(())
    })?;
    Ok(listed)
}

fn place(listed: &[ListedNode], network: &mut Network, text: &Text, notes: &mut Notes) {
    let mut positions = vec![None; network.node_count()];
    let mut repeated = Tally::default();
    for entry in listed {
        match network.find_node(&entry.name).map(|node| &mut positions[node.index()]) {
            Some(Some(_)) => repeated.add(&entry.name),
            Some(position) => *position = entry.position,
            None => {}
        }
    }
    repeated.doubt("nodes listed again, which keep their first position", text, notes);
    let unplaced = network
        .nodes()
        .filter(|&node| positions[node.index()].is_none() && network.is_on_a_link(node));
    let unplaced: Tally = unplaced.map(|node| network.node_name(node)).collect();
    match unplaced.report("no coordinates are used, since some nodes have none") {
        Some(note) => notes.doubt(text, note),
        None => {
            let or_nan = |position: Option<_>| position.unwrap_or([f64::NAN; 2]);
            network.coordinates = Some(positions.into_iter().map(or_nan).collect());
        }
    }
}

/// Many nodes can lie in one zone. Its trips use the centroid, or else the node with its id.
fn zones(listed: &[ListedNode], network: &Network) -> HashMap<String, Zone> {
    let mut best: HashMap<&str, ((bool, bool), Zone)> = HashMap::new();
    for entry in listed {
        let (Some(name), Some(node)) = (&entry.zone, network.find_node(&entry.name)) else {
            continue;
        };
        let rank = (entry.is_centroid, *name == entry.name);
        let candidate = Zone { node, is_arbitrary: false };
        let (best_rank, zone) = best.entry(name).or_insert((rank, candidate));
        if rank > *best_rank {
            (*best_rank, *zone) = (rank, candidate);
        } else if rank == *best_rank && zone.node != node {
            zone.is_arbitrary = true;
        }
    }
    best.into_iter().map(|(name, (_, zone))| (name.to_owned(), zone)).collect()
}
