//! What a run will take, worked out before anything is allocated.

use super::setup::Setup;

/// Bytes. An entity and its components.
const PER_FOLLOWER: f64 = 90.0;
const PER_TEAMMATE: f64 = 250.0;
const PER_LEARNER: f64 = 2000.0;
const PER_LEARNER_PAIR: f64 = 90.0;
const PER_LEARNER_STATE: f64 = 48.0;
/// The referee's tables, and the rows of the results.
const PER_TRANSITION: f64 = 120.0;
const PER_VERSION_TRANSITION: f64 = 40.0;
const BASE: f64 = 30e6;

impl Setup {
    /// The peak memory of a run in bytes, erring on the high side.
    pub fn memory(&self) -> f64 {
        let own = self.kind.memory(self).unwrap_or_else(|| self.table_memory());
        BASE + PER_FOLLOWER * self.followers() as f64 + own
    }

    fn table_memory(&self) -> f64 {
        let model = &self.model;
        let (states, pairs) = (model.state_count() as f64, model.space.pair_count() as f64);
        // Its own moves if they depend on its estimate, and otherwise perhaps steps drawn ahead.
        let per_transition = if model.game.motion_reads_population() { 12.0 } else { 28.0 };
        let own_moves = per_transition * model.successors.len() as f64;
        let learner =
            PER_LEARNER + PER_LEARNER_PAIR * pairs + PER_LEARNER_STATE * states + own_moves;
        let with_tables: u64 = self.groups.iter().map(|group| group.tables()).sum();
        let versions = self.versions() as f64
            * PER_VERSION_TRANSITION
            * model.motion().successors.len() as f64;
        learner * with_tables as f64
            + PER_TEAMMATE * (self.learners() - with_tables) as f64
            + PER_TRANSITION * model.successors.len() as f64
            + versions
            + states * self.referee.bytes_per_state()
    }

    /// The steps of all learners together, and of all vehicles together, during training.
    pub fn work(&self) -> [f64; 2] {
        [
            self.steps as f64 * self.learners() as f64,
            self.crowd.ticks as f64 * self.followers() as f64,
        ]
        .map(|each| each * self.iterations as f64)
    }
}
