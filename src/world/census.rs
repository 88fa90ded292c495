//! How many vehicles are in each state.

use bevy_ecs::prelude::*;

use super::Setup;
use super::crowd::Tally;
use super::learners::Learner;
use crate::persist::persist;

#[derive(Resource, Debug)]
pub(super) struct Census {
    /// By state, learners included.
    pub counts: Vec<f64>,
    pub vehicles: f64,
}

persist!(Census: counts);

impl Census {
    pub fn new(setup: &Setup) -> Self {
        Self { counts: vec![0.0; setup.model.state_count()], vehicles: setup.crowd.vehicles as f64 }
    }

    pub fn shares(&self) -> Vec<f64> {
        self.counts.iter().map(|count| count / self.vehicles).collect()
    }
}

/// The followers were tallied as they moved, which spares a second pass over them.
pub(super) fn take_census(
    mut census: ResMut<Census>,
    mut tally: ResMut<Tally>,
    mut learners: Query<&mut Learner>,
    setup: Res<Setup>,
) {
    tally.drain_into(&setup.model, &mut census.counts);
    for mut learner in &mut learners {
        learner.counted_at = learner.tourist.state();
        census.counts[learner.counted_at.index()] += 1.0;
    }
}
