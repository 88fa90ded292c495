//! The nodes at which each zone's trips start and end, and which of them are centroids.

use super::graph::Network;
use super::ids::fold;
use super::nodes::NodeTable;
use super::notes::{Notes, Tally};
use super::parts::{NodeId, Zone};
use super::settings::Settings;
use crate::basics::error::{Error, Result};

/// The share of the zones that must have a node with their own id for that to be a convention.
const MOST_ZONES: f64 = 0.8;

impl Network {
    /// By node: whether it is among `names`, which a scenario gives as the centroids.
    pub(super) fn marks(&self, names: &[String]) -> Result<Vec<bool>> {
        let mut marks = vec![false; self.node_count()];
        for name in names {
            let unknown = || {
                Error::input(format!("the network has no node `{name}`")).in_field("game.centroids")
            };
            marks[self.find_node(name).ok_or_else(unknown)?.index()] = true;
        }
        Ok(marks)
    }
}

/// A zone's trips use its centroids, or else any of its nodes. Routes keep out of centroids.
pub(super) fn settle(
    table: &NodeTable,
    network: &mut Network,
    settings: &Settings,
    notes: &mut Notes,
) -> Result<()> {
    let (mut zones, mut is_centroid) = (Vec::<Zone>::new(), vec![false; network.node_count()]);
    for entry in &table.nodes {
        let Some(node) = network.find_node(&entry.name) else { continue };
        is_centroid[node.index()] |= entry.is_centroid;
        if let Some(name) = &entry.zone {
            let known = network.zone_index.find(name).filter(|_| !settings.has_exact_ids);
            let index = known.unwrap_or_else(|| network.zone_index.insert(name, zones.len()));
            if index == zones.len() {
                zones.push(Zone { name: name.clone(), nodes: Vec::new() });
            }
            zones[index].nodes.push(node);
        }
    }
    let mut is_guess = false;
    if let Some(names) = &settings.centroids {
        is_centroid = network.marks(names)?;
    } else if !is_centroid.contains(&true) {
        is_centroid = namesakes(&zones, network);
        for &node in zones.iter().flat_map(|zone| &zone.nodes) {
            is_centroid[node.index()] |= has_only_connectors(node, network);
        }
        is_guess = true;
    }
    let mut unlinked = Tally::default();
    for zone in &mut zones {
        zone.nodes.sort();
        zone.nodes.dedup();
        let linked = zone.nodes.iter().copied().filter(|&node| network.is_on_an_open_link(node));
        let (centroids, others): (Vec<_>, Vec<_>) =
            linked.partition(|node| is_centroid[node.index()]);
        if !centroids.is_empty() {
            zone.nodes = centroids;
        } else if others.is_empty() {
            zone.nodes.truncate(1);
        } else {
            let stranded = zone.nodes.iter().filter(|node| is_centroid[node.index()]);
            stranded.for_each(|&node| unlinked.add(network.node_name(node)));
            zone.nodes = others;
        }
    }
    network.zones = zones;
    if settings.wants_only_links {
        network
            .is_barred
            .iter_mut()
            .zip(is_centroid)
            .for_each(|(bar, is_centroid)| *bar |= is_centroid);
        return Ok(());
    }
    let what = "centroids on no open link, whose zones' other nodes are used instead";
    unlinked.warn(what, "add their connectors to change this", &table.text, notes);
    let centroids = network.nodes().filter(|node| is_centroid[node.index()]);
    let centroids: Tally = centroids.map(|node| network.node_name(node)).collect();
    if is_guess {
        let what = "no node is marked as a centroid, so those with their zone's id or with only connectors are taken as such";
        centroids.advise(what, "`centroids: [...]` lists others, or none", &table.text, notes);
    }
    // TNTP's own word stands.
    if !network.is_barred.contains(&true) {
        let is_barred =
            |node: NodeId| is_centroid[node.index()] || !network.is_on_an_open_link(node);
        network.are_bars_tentative = is_guess || network.nodes().all(is_barred);
    }
    if !is_guess || network.declared_zones.is_none() {
        network
            .is_barred
            .iter_mut()
            .zip(is_centroid)
            .for_each(|(bar, is_centroid)| *bar |= is_centroid);
    }
    Ok(())
}

fn has_only_connectors(node: NodeId, network: &Network) -> bool {
    let mut links = network.outgoing(node).iter().chain(network.incoming(node));
    network.is_on_a_link(node) && links.all(|link| network.details[link.index()].is_connector)
}

/// By node: whether it has its zone's id, where that marks the centroids, as in GMNS Plus. Such
/// nodes that mostly lie next to each other are junctions.
fn namesakes(zones: &[Zone], network: &Network) -> Vec<bool> {
    let namesake = |zone: &Zone| {
        let mut linked =
            zone.nodes.iter().copied().filter(|&node| network.is_on_an_open_link(node));
        linked.find(|&node| fold(network.node_name(node)) == fold(&zone.name))
    };
    let found: Vec<NodeId> = zones.iter().filter_map(namesake).collect();
    let mut marks = vec![false; network.node_count()];
    found.iter().for_each(|node| marks[node.index()] = true);
    let adjoins = |&&node: &&NodeId| {
        network.neighbours(node).any(|other| other != node && marks[other.index()])
    };
    // Zone 0 often holds the nodes that are in none.
    let zones = zones.iter().filter(|zone| zone.name != "0").count();
    let is_convention = found.len() as f64 >= MOST_ZONES * zones as f64
        && 2 * found.iter().filter(adjoins).count() <= found.len();
    if is_convention { marks } else { vec![false; network.node_count()] }
}
