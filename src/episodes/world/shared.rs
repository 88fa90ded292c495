//! The resources that the learners and the crowd have in common.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use crate::basics::random::alias::{self, Builder, Slot};
use crate::basics::space::{PopulationId, StateId};
use crate::game::layered::LayeredModel;

/// The game, ready to be played.
#[derive(Resource)]
pub(super) struct Arena {
    pub model: Arc<LayeredModel>,
    /// Laid out like the model's start.
    starts: Vec<Slot>,
}

impl Arena {
    pub fn new(model: &Arc<LayeredModel>) -> Self {
        let (mut starts, states) =
            (vec![Slot::default(); model.start.len()], model.layers.state_count());
        for (weights, slots) in model.start.chunks(states).zip(starts.chunks_mut(states)) {
            Builder::default().build(weights, |state| state as u32, slots);
        }
        Self { model: Arc::clone(model), starts }
    }

    #[inline]
    pub fn draw_start(&self, population: PopulationId, bits: u32) -> StateId {
        StateId(alias::sample(&self.starts[self.model.rows_of(population.index())], bits))
    }
}

/// By pair: the policy that the crowd follows.
#[derive(Resource)]
pub(super) struct Published(pub Vec<f64>);
