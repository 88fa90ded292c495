//! A demand table, once it is read.

use std::collections::{BTreeSet, HashMap};

use crate::network::graph::Network;
use crate::network::notes::Notes;
use crate::network::parts::{Factors, NodeId, Zone};

/// The vehicles that travel from one node to another, or to the same one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Trip {
    pub(crate) origin: NodeId,
    pub(crate) destination: NodeId,
    /// Positive and finite.
    pub(crate) volume: f64,
}

/// Vehicles of one trip that depart evenly over a stretch of time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window {
    /// Its place among the trips.
    pub(crate) trip: usize,
    /// The first and the last minute, which may be the same.
    pub(crate) minutes: [f64; 2],
    pub(crate) volume: f64,
}

/// The demand on a network. It has at least one trip.
#[derive(Clone, Debug)]
pub(crate) struct Demand {
    pub(in crate::network) trips: Vec<Trip>,
    /// Empty unless the demand says when its vehicles depart.
    pub(in crate::network) windows: Vec<Window>,
    /// The zones of several nodes. Until the network is expanded, trips name them by the numbers
    /// that follow its last node's.
    pub(in crate::network) areas: Vec<Zone>,
    /// The zone's id for each end of a trip that was given as a zone.
    pub(in crate::network) zone_names: HashMap<NodeId, String>,
    pub(in crate::network) factors: Factors,
    /// What the file says that its volumes are to be multiplied by.
    pub(in crate::network) multiplier: Option<f64>,
    pub(in crate::network) notes: Notes,
}

impl Demand {
    /// Keeps this `share` of every trip, for a copy of the network whose nodes begin at `first_node`.
    pub(crate) fn take_share(&mut self, share: f64, first_node: usize) {
        for trip in &mut self.trips {
            let [origin, destination] =
                [trip.origin, trip.destination].map(|node| NodeId::new(first_node + node.index()));
            *trip =
                Trip { origin, destination, volume: (share * trip.volume).max(f64::MIN_POSITIVE) };
        }
        self.windows.iter_mut().for_each(|window| window.volume *= share);
        if share == 0.0 {
            self.trips.clear();
            self.windows.clear();
        }
    }

    pub(crate) fn append(&mut self, other: Self) {
        let first = self.trips.len();
        self.windows.extend(
            other.windows.iter().map(|window| Window { trip: first + window.trip, ..*window }),
        );
        self.trips.extend(other.trips);
        self.notes.add_new(&other.notes);
    }

    /// The places of the trips whose departures it does not state.
    pub(crate) fn untimed(&self) -> impl Iterator<Item = usize> {
        let mut is_timed = vec![false; self.trips.len()];
        self.windows.iter().for_each(|window| is_timed[window.trip] = true);
        (0..self.trips.len()).filter(move |trip| !is_timed[*trip])
    }

    /// The network's nodes at which trips may start or end.
    pub(in crate::network) fn end_nodes(&self, network: &Network) -> BTreeSet<NodeId> {
        let ends = self.trips.iter().flat_map(|trip| [trip.origin, trip.destination]);
        let in_areas = self.areas.iter().flat_map(|area| &area.nodes).copied();
        ends.filter(|node| node.index() < network.node_count()).chain(in_areas).collect()
    }

    pub(in crate::network) fn move_ends(&mut self, moves: &HashMap<NodeId, NodeId>) {
        let moved = |node: NodeId| moves.get(&node).copied().unwrap_or(node);
        for trip in &mut self.trips {
            (trip.origin, trip.destination) = (moved(trip.origin), moved(trip.destination));
        }
        self.zone_names = self.zone_names.drain().map(|(node, name)| (moved(node), name)).collect();
    }
}
