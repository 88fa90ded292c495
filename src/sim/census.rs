//! How many vehicles are where.

use std::any::Any;
use std::ops::Range;

use bevy_ecs::prelude::*;

use super::vehicle::PositionCode;
use crate::basics::space::StateId;

/// How many vehicles were in each state at the end of the last tick, learners included.
///
/// A world of planning drivers has no table of states, and counts by link: in the order of the
/// network, and then the vehicles that are between trips. In an episode, only the rows of the
/// crowd's present time hold any. Among commuters a tick is a day: a link has all who drove it, and
/// the last count is twice the vehicles, for their departures and arrivals. With queues a tick is a day too,
/// and each link has a count for each quarter of an hour: those who entered it then.
#[derive(Resource, Debug)]
pub struct Census {
    pub(crate) counts: Vec<f64>,
    pub(crate) vehicles: f64,
    pub(crate) code: PositionCode,
    /// In a game with layers, by pair: the share of its layer that took it when the crowd was last
    /// at that time. Unless the game reads ν, a row's whole share may stand at its first pair.
    pub(crate) flows: Vec<f64>,
    /// The pairs of the time at which the crowd last acted.
    pub(crate) latest_pairs: Range<usize>,
    /// What the game pays among this census, in the form that its environment asks for.
    pub(crate) payoffs: Option<Box<dyn Any + Send + Sync>>,
}

impl Census {
    pub(crate) fn new(positions: usize, vehicles: u64, code: PositionCode) -> Self {
        Self {
            counts: vec![0.0; positions],
            vehicles: vehicles as f64,
            code,
            flows: Vec::new(),
            latest_pairs: 0..0,
            payoffs: None,
        }
    }

    /// The vehicles in `state`.
    pub fn count(&self, state: StateId) -> u64 {
        self.counts[state.index()] as u64
    }

    /// The share of the vehicles in each state.
    pub fn shares(&self) -> Vec<f64> {
        self.counts.iter().map(|count| count / self.vehicles).collect()
    }

    /// The crowd as the learners estimate it.
    pub(crate) fn mean_field(&self) -> Vec<f64> {
        if self.flows.is_empty() { self.shares() } else { self.flows.clone() }
    }

    /// In proportion to the part of that which the last tick renewed, and where that part begins.
    pub(crate) fn latest(&self) -> (usize, &[f64]) {
        match self.flows.is_empty() {
            true => (0, &self.counts),
            false => (self.latest_pairs.start, &self.flows[self.latest_pairs.clone()]),
        }
    }
}
