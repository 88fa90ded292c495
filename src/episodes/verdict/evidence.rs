//! What a finished world hands the referee.

use std::sync::Arc;

use crate::game::layered::LayeredModel;
use crate::learn::episodic::Pace;
use crate::referee::{Entry, Settled};
use crate::sim::Setup;

/// The lists are by pair.
pub(in crate::episodes) struct Evidence {
    pub model: Arc<LayeredModel>,
    pub setup: Setup,
    pub pace: Pace,
    pub estimate: Vec<f64>,
    pub policy: Vec<f64>,
    pub q: Vec<f64>,
    /// Its population is the crowd's flows.
    pub settled: Settled,
    /// How far the census of the window before that was from it.
    pub window_gap: f64,
    /// The crowd's flows when it was last at each time.
    pub last_census: Vec<f64>,
    /// By population.
    pub vehicles: Vec<u64>,
    pub history: Vec<Entry>,
}

impl Evidence {
    /// How many count their visits for each population. Only outside agents are more than one.
    pub(super) fn walkers(&self) -> f64 {
        (self.setup.lead().count / self.model.layers.population_count() as u64).max(1) as f64
    }
}
