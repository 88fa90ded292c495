//! A demand table, once it is read.

use crate::network::graph::NodeId;
use crate::network::notes::Notes;

/// The vehicles that travel from one node to another, or to the same one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Trip {
    pub(crate) origin: NodeId,
    pub(crate) destination: NodeId,
    /// Positive and finite.
    pub(crate) volume: f64,
}

/// The demand on a network. It has at least one trip.
#[derive(Clone, Debug)]
pub(crate) struct Demand {
    pub(super) trips: Vec<Trip>,
    pub(in crate::network) notes: Notes,
}
