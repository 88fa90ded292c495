//! The checked settings and parts that a world is built from, and what its run will cost.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::crowd::CrowdKernel;
use super::finite_game::FiniteGame;
use super::learners::{AgentFactory, Environments, States};
use crate::referee::{Referee, Terms};

/// Bytes. The first two are an entity and its components, with their copies in a checkpoint.
const PER_FOLLOWER: f64 = 100.0;
const PER_TEAMMATE: f64 = 250.0;
const BASE: f64 = 30e6;

#[derive(Resource, Clone)]
pub(crate) struct Setup {
    pub terms: Terms,
    pub referee: Arc<dyn Referee>,
    pub crowd_kernel: Arc<dyn CrowdKernel>,
    pub finite_game: Arc<dyn FiniteGame>,
    /// By group.
    pub recipes: Vec<Recipe>,
    pub is_driven_from_outside: bool,
    /// Learners that have not settled run on up to here.
    pub most_iterations: u64,
    /// The crowd's ticks in an outer iteration.
    pub ticks: u64,
    /// The chance that a follower takes up a published policy.
    pub adoption: f64,
    pub measures_deviation: bool,
}

impl std::ops::Deref for Setup {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.terms
    }
}

/// How the learners of one group are made.
#[derive(Clone)]
pub(crate) struct Recipe {
    pub states: States,
    pub environments: Arc<dyn Environments>,
    /// `None` for players, which the crowd makes.
    pub agent: Option<AgentFactory>,
    /// Whether they have a [place in the crowd](super::VersionedPosition).
    pub has_place: bool,
}

impl Setup {
    /// How many published policies can be in use at once. One vehicle in a thousand would keep a
    /// policy for longer, and adopts the newest instead.
    pub fn versions(&self) -> usize {
        let needed = (1e-3f64.ln() / (1.0 - self.adoption).ln()).ceil().max(1.0);
        needed.min(self.most_iterations as f64 + 1.0) as usize
    }

    /// The peak memory of a run in bytes, erring on the high side.
    pub fn memory(&self) -> f64 {
        let learners = self.groups.iter().zip(&self.recipes).map(|(group, recipe)| {
            let teammates = if group.is_team { group.members - group.tables() } else { 0 };
            recipe.environments.bytes_per_learner(self, group) * group.tables() as f64
                + PER_TEAMMATE * teammates as f64
        });
        BASE + PER_FOLLOWER * self.followers() as f64
            + learners.sum::<f64>()
            + self.crowd_kernel.memory(self, self.versions())
    }

    /// Likewise for the game and its referee alone.
    pub fn memory_without_vehicles(&self) -> f64 {
        let terms = Terms { groups: Vec::new(), vehicles: 0, ..self.terms.clone() };
        BASE + self.crowd_kernel.memory(&terms, 0)
    }

    /// The steps of all learners together, and of all followers together, during training.
    pub fn work(&self) -> [f64; 2] {
        let steps = self.groups.iter().map(|group| {
            group.members as f64 * if group.is_of_players { self.ticks } else { self.steps } as f64
        });
        [steps.sum(), self.ticks as f64 * self.followers() as f64]
            .map(|each| each * self.iterations as f64)
    }
}
