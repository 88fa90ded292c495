//! How many vehicles are in each state.

use bevy_ecs::prelude::*;

use crate::basics::space::StateId;

/// How many vehicles were in each state at the end of the last tick, learners included.
///
/// A world of planning drivers has no table of states, and counts by link: in the order of the
/// network, and then the vehicles that are between trips.
#[derive(Resource, Debug)]
pub struct Census {
    pub(crate) counts: Vec<f64>,
    pub(super) vehicles: f64,
}

impl Census {
    pub(super) fn new(states: usize, vehicles: u64) -> Self {
        Self { counts: vec![0.0; states], vehicles: vehicles as f64 }
    }

    /// The vehicles in `state`.
    pub fn count(&self, state: StateId) -> u64 {
        self.counts[state.index()] as u64
    }

    /// The share of the vehicles in each state.
    pub fn shares(&self) -> Vec<f64> {
        self.counts.iter().map(|count| count / self.vehicles).collect()
    }
}
