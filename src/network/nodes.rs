//! Node files: coordinates, zones and centroids.

use std::path::Path;

use super::geometry::points;
use super::graph::Network;
use super::headings::{CENTROID, GEOMETRY, NODE, NODE_TYPE, X, Y, ZONE};
use super::ids::{IdIndex, plain_id};
use super::key::key;
use super::kinds;
use super::limits::{MAX_NODES, MAX_TITLE_LINES, ensure_room};
use super::notes::{Notes, Tally};
use super::parts::Format;
use super::settings::Settings;
use super::table::{Cell, Table};
use super::vocabulary::Vocabulary;
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;

pub(super) struct ListedNode {
    pub(super) name: String,
    position: Option<[f64; 2]>,
    pub(super) zone: Option<String>,
    pub(super) is_centroid: bool,
}

pub(super) struct NodeTable {
    pub(super) text: Text,
    pub(super) nodes: Vec<ListedNode>,
}

impl NodeTable {
    /// `None` for a file that cannot be read, if it has only coordinates to give.
    pub(super) fn read(
        path: &Path,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Option<Self>> {
        let (error, may_have_zones) = match notes.read(path) {
            Ok(text) => match list(&text, settings, notes) {
                Ok(nodes) => return Ok(Some(Self { text, nodes })),
                Err(error) => (error.in_file(&text.name), mentions_zones(&text, settings)),
            },
            Err(error) => (error, path.metadata().is_ok_and(|file| file.len() > 8)),
        };
        if may_have_zones && !settings.wants_only_links {
            return Err(error);
        }
        notes.give_up("the node file is not used, so there are no coordinates", &error);
        Ok(None)
    }

    /// Whether the table lists ids that differ only in case or spaces, and so tells them apart.
    pub(super) fn has_lookalikes(&self) -> bool {
        let mut index = IdIndex::default();
        for (place, node) in self.nodes.iter().enumerate() {
            index.insert(&node.name, place);
        }
        index.has_lookalikes()
    }

    /// Gives `network` its coordinates, and those nodes on no link that it needs.
    pub(super) fn place(&self, network: &mut Network, notes: &mut Notes) {
        let are_ids_exact = self.has_lookalikes();
        for node in &self.nodes {
            let is_needed = network.format == Format::Gmns || node.zone.is_some();
            if is_needed && (are_ids_exact || network.find_node(&node.name).is_none()) {
                network.add_node(&node.name);
            }
        }
        let mut positions = vec![None; network.node_count()];
        let mut repeated = Tally::default();
        for entry in &self.nodes {
            match network.find_node(&entry.name).map(|node| &mut positions[node.index()]) {
                Some(Some(_)) => repeated.add(&entry.name),
                Some(position) => *position = entry.position,
                None => {}
            }
        }
        repeated.doubt("nodes listed again, which keep their first position", &self.text, notes);
        if self.nodes.iter().all(|node| node.position.is_none()) {
            return;
        }
        let unplaced = network
            .nodes()
            .filter(|&node| positions[node.index()].is_none() && network.is_on_a_link(node));
        let unplaced: Tally = unplaced.map(|node| network.node_name(node)).collect();
        match unplaced.report("its coordinates are not used, since some nodes have none") {
            Some(note) => notes.doubt(&self.text, note),
            None => {
                let or_nan = |position: Option<_>| position.unwrap_or([f64::NAN; 2]);
                network.coordinates = Some(positions.into_iter().map(or_nan).collect());
            }
        }
    }
}

fn find<'a>(text: &'a Text, settings: &Settings, notes: &mut Notes) -> Option<Table<'a>> {
    let is_node_table = |table: &Table| {
        let says_more =
            [ZONE, NODE_TYPE, CENTROID, GEOMETRY].iter().any(|&column| table.has(column));
        table.has(NODE) && (table.has(X) && table.has(Y) || says_more)
    };
    Table::find(text, Vocabulary::of(kinds::NODES).with(&settings.columns), notes, is_node_table)
}

fn mentions_zones(text: &Text, settings: &Settings) -> bool {
    let table = find(text, settings, &mut Notes::default());
    let mut top = text.content.lines().take(MAX_TITLE_LINES).map(str::to_lowercase);
    match table {
        Some(table) => {
            table.has(ZONE)
                || table.has(CENTROID)
                || text.content.to_lowercase().contains("centroid")
        }
        None => top.any(|line| ["zone", "taz", "centroid"].iter().any(|word| line.contains(word))),
    }
}

fn list(text: &Text, settings: &Settings, notes: &mut Notes) -> Result<Vec<ListedNode>> {
    let table = find(text, settings, notes)
        .or_else(|| Table::headless(text, &["node", "x", "y"], notes))
        .ok_or_else(|| {
            Error::input("no header names the column `node`, with `x` and `y` or with `zone_id`")
                .with_help("`columns: {\"HEADING\": \"node_id\"}` maps another heading to it")
        })?;
    let id = table.required(NODE, "node_id")?;
    let (x, y, point) = (table.column(X)?, table.column(Y)?, table.column(GEOMETRY)?);
    let (zone, node_type) = (table.column(ZONE)?, table.column(NODE_TYPE)?);
    let centroid = table.column(CENTROID)?;
    let numbers = table.numbers(&[x, y], notes)?;
    let names_centroid = |cell: &Cell| {
        let kind = key(&cell.text);
        kind.contains("centroid") && !kind.starts_with("no") || matches!(&*kind, "zone" | "taz")
    };
    let mut listed = Vec::new();
    table.for_each_row(notes, |row| {
        ensure_room(listed.len(), MAX_NODES, "nodes")?;
        let flag = row.value(centroid).map(|cell| cell.answer(text, "whether this is a centroid"));
        listed.push(ListedNode {
            name: plain_id(&row.id(id, "node id")?.text).into_owned(),
            position: match (row.value(x), row.value(y)) {
                (Some(x), Some(y)) => Some([numbers.signed(x)?, numbers.signed(y)?]),
                _ => row.value(point).and_then(|cell| points(&cell.text)?.first().copied()),
            },
            zone: row.value(zone).map(|cell| plain_id(&cell.text).into_owned()),
            is_centroid: flag.transpose()? == Some(true)
                || row.value(node_type).is_some_and(names_centroid),
        });
        Ok(())
    })?;
    if !settings.wants_only_links {
        table.note_unused(&[Some(id), x, y, point, zone, node_type, centroid], notes);
    }
    Ok(listed)
}
