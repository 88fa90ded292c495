//! Joins a network and its demand: settles where routes may pass, and expands the graph.

use std::collections::BTreeSet;

use super::demand::Demand;
use super::expansion::expand;
use super::graph::Network;
use super::notes::Tally;
use super::parts::{Format, LinkId, NodeId};
use super::settings::Settings;
use crate::basics::error::Result;

/// A network and its demand, on which the cheapest routes honour every restriction.
pub(crate) struct Joined {
    pub(crate) network: Network,
    pub(crate) demand: Demand,
    /// What may stand in the way of a trip that has no route, besides one-way links.
    pub(crate) obstacles: Vec<String>,
}

pub(crate) fn join(mut network: Network, demand: Demand, settings: &Settings) -> Result<Joined> {
    if let Some(names) = &settings.centroids {
        (network.is_barred, network.are_bars_tentative) = (network.marks(names)?, false);
    }
    let ends = demand.end_nodes(&network);
    let mut is_told = settings.through_zones.is_some() || network.format == Format::Tntp;
    match settings.through_zones {
        Some(true) => network.is_barred.fill(false),
        Some(false) => ends.iter().for_each(|node| network.is_barred[node.index()] = true),
        None if network.are_bars_tentative && network.is_barred.contains(&true) => {
            is_told |= lift_bars_that_strand(&mut network, &demand)?;
        }
        None => {}
    }
    if !is_told {
        note_passage(&mut network, &ends);
    }
    network.factors = network.factors.or(demand.factors);
    let obstacles = obstacles(&network, &ends);
    let (network, demand) = expanded(network, demand)?;
    Ok(Joined { network, demand, obstacles })
}

fn expanded(mut network: Network, mut demand: Demand) -> Result<(Network, Demand)> {
    expand(&mut network, &mut demand)?;
    network.zone_names = std::mem::take(&mut demand.zone_names);
    Ok((network, demand))
}

/// Says whether it has.
fn lift_bars_that_strand(network: &mut Network, demand: &Demand) -> Result<bool> {
    let stranded = |network: Network| -> Result<usize> {
        let (network, demand) = expanded(network, demand.clone())?;
        Ok(demand.without_route(&network).len())
    };
    let (with_bars, no_bars) = (stranded(network.clone())?, vec![false; network.node_count()]);
    if with_bars > 0
        && stranded(Network { is_barred: no_bars.clone(), ..network.clone() })? < with_bars
    {
        network.is_barred = no_bars;
        network.notes.warn(
            "Routes may pass through the centroids, since some trips would have no route otherwise; \
             `through_zones: false` forbids it.",
        );
        return Ok(true);
    }
    Ok(false)
}

fn note_passage(network: &mut Network, ends: &BTreeSet<NodeId>) {
    let name = |node| network.node_name(node);
    let barred: Tally =
        network.nodes().filter(|&node| !network.allows_through(node)).map(name).collect();
    let can_be_passed = |&node: &NodeId| {
        network.allows_through(node) && network.neighbours(node).collect::<BTreeSet<_>>().len() > 1
    };
    let open: Tally = ends.iter().copied().filter(can_be_passed).map(name).collect();
    let notes = [
        barred.advice(
            "Centroids, which routes may not pass through",
            "`through_zones: true` allows it.",
        ),
        open.advice(
            "Zones' nodes that routes may pass through, as they are no centroids",
            "`through_zones: false` forbids it.",
        )
        .filter(|_| !network.zones.is_empty()),
    ];
    network.notes.all.extend(notes.into_iter().flatten());
}

fn obstacles(network: &Network, ends: &BTreeSet<NodeId>) -> Vec<String> {
    let unlinked = ends.iter().filter(|&&node| !network.is_on_an_open_link(node));
    let unlinked: Tally = unlinked.map(|&node| network.node_name(node)).collect();
    let closed = network.links.iter().enumerate().filter(|(index, link)| {
        network.is_closed(LinkId::new(*index))
            || link.capacity == Some(0.0)
            || link.free_flow_time == Some(f64::INFINITY)
    });
    let closed: Tally = closed.map(|(_, link)| network.pair_name(link.tail, link.head)).collect();
    let bars = "routes may not pass through centroids, unless `through_zones: true`";
    let turns =
        "the movement table bans the turns that it leaves out, unless `unlisted_turns: Allowed`";
    let found = [
        unlinked.report("some centroids or other ends of trips are on no link that is open"),
        closed.report("some links are closed, or are not for this `mode`"),
        network.is_barred.contains(&true).then(|| bars.into()),
        (!network.turns.is_empty()).then(|| turns.into()),
    ];
    found.into_iter().flatten().collect()
}
