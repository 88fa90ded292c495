//! Routes as a sparse policy: at each node that they use, for each destination, the share that takes
//! each link. It has a row only for a link that is taken, so it serves a city of any size.

use std::sync::Arc;

use super::game::Traffic;
use super::routes::{Bush, Index, NOWHERE, Routes};
use crate::basics::error::{Error, Result};
use crate::network::{LinkId, NodeId};
use crate::results::{PolicyRow, RowSource, StateRow};

/// The state of those who are at `node` and bound for `destination`.
pub(crate) fn junction_name(traffic: &Traffic, node: NodeId, destination: NodeId) -> String {
    let network = &traffic.roads.network;
    ["at ", network.node_name(node), " to ", network.node_name(destination)].concat()
}

pub(super) struct SparseRows {
    pub traffic: Arc<Traffic>,
    pub routes: Routes,
}

impl RowSource for SparseRows {
    fn states(&self, _: &mut dyn FnMut(StateRow)) {}

    fn choices(&self, visit: &mut dyn FnMut(&[PolicyRow])) {
        let traffic = &*self.traffic;
        let mut rows = Vec::new();
        for (bush, destination) in self.routes.bushes.iter().zip(traffic.destination_nodes()) {
            for fork in bush.0.chunk_by(|a, b| a.tail == b.tail) {
                let total: f64 = fork.iter().map(|exit| exit.weight).sum();
                rows.clear();
                rows.extend(fork.iter().map(|exit| PolicyRow {
                    state: junction_name(traffic, exit.tail, destination),
                    action: traffic.roads.names[exit.link.index()].clone(),
                    probability: exit.weight / total,
                    q: None,
                }));
                visit(&rows);
            }
        }
    }
}

/// Such a policy from any tool, which has a way on wherever a vehicle can get to.
pub(crate) struct RoutePolicy {
    pub(super) routes: Routes,
    /// Whether some vehicles get to where they can only drive in circles.
    pub(super) traps_vehicles: bool,
}

impl RoutePolicy {
    /// `shares` is by destination, in the game's order. Each link in it [is legal](Self::check_link).
    pub fn new(
        traffic: &Traffic,
        shares: impl Iterator<Item = Vec<(LinkId, f64)>>,
    ) -> Result<Self> {
        let streets = &*traffic.roads.streets;
        let mut routes = Routes::new(traffic);
        let mut index = Index::new(streets);
        let mut traps_vehicles = false;
        routes.departures = traffic.trips.iter().map(|trip| trip.volume).collect();
        for (destination, (bush, shares)) in routes.bushes.iter_mut().zip(shares).enumerate() {
            bush.add(streets, &mut index, shares.into_iter().filter(|(_, share)| *share > 0.0));
            let reached = reached_exits(traffic, destination, bush)?;
            traps_vehicles |= !all_arrive(bush, &reached);
        }
        Ok(Self { routes, traps_vehicles })
    }

    pub fn check_link(traffic: &Traffic, link: LinkId, destination: NodeId) -> Result<()> {
        let streets = &*traffic.roads.streets;
        let [tail, head] = [streets.tail(link), streets.head(link)];
        let cause = if tail == destination {
            "the trip has ended there"
        } else if !streets.exits(tail).contains(&link) {
            "it is closed, or leads back to its own node"
        } else if head != destination && streets.is_terminal[head.index()] {
            "no route may pass through the node that it leads to"
        } else {
            return Ok(());
        };
        let state = junction_name(traffic, tail, destination);
        let name = &traffic.roads.names[link.index()];
        Err(Error::input(format!("action `{name}` is not legal in state `{state}`: {cause}")))
    }
}

/// The exits that a vehicle can take, each after one that leads to it.
fn reached_exits(traffic: &Traffic, destination: usize, bush: &Bush) -> Result<Vec<usize>> {
    let trips = traffic.trips_to(destination);
    let goal = trips[0].destination;
    let mut is_seen = vec![false; bush.0.len()];
    let mut reached = Vec::new();
    let mut open: Vec<NodeId> = trips.iter().map(|trip| trip.origin).collect();
    while let Some(node) = open.pop() {
        let first = bush.first_exit(node);
        if node == goal || first != NOWHERE && std::mem::replace(&mut is_seen[first as usize], true)
        {
            continue;
        }
        if first == NOWHERE {
            let state = junction_name(traffic, node, goal);
            return Err(Error::input(format!(
                "there is no row for state `{state}`, where vehicles get to"
            )));
        }
        for (number, exit) in (first as usize..).zip(bush.fork(first)) {
            reached.push(number);
            open.push(traffic.roads.streets.head(exit.link));
        }
    }
    Ok(reached)
}

fn all_arrive(bush: &Bush, reached: &[usize]) -> bool {
    // By a node's first exit.
    let mut arrives = vec![false; bush.0.len()];
    let fork_of = |exit: &usize| bush.first_exit(bush.0[*exit].tail) as usize;
    loop {
        let mut has_changed = false;
        for exit in reached.iter().rev() {
            if arrives.get(bush.0[*exit].onward as usize).is_none_or(|onward| *onward) {
                has_changed |= !std::mem::replace(&mut arrives[fork_of(exit)], true);
            }
        }
        if !has_changed {
            return reached.iter().all(|exit| arrives[fork_of(exit)]);
        }
    }
}
