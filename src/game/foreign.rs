//! A game that a user's program supplies.

use std::sync::Arc;

use super::full::{Mechanics, Presentation};
use super::{Game, Population};
use crate::basics::space::{ActionId, StateId};

pub(crate) struct Foreign {
    pub name: String,
    pub game: Arc<dyn Game>,
}

impl Game for Foreign {
    fn state_count(&self) -> usize {
        self.game.state_count()
    }

    fn action_count(&self, state: StateId) -> usize {
        self.game.action_count(state)
    }

    fn reward(&self, state: StateId, action: ActionId, population: Population<'_>) -> f64 {
        self.game.reward(state, action, population)
    }

    fn transitions(
        &self,
        state: StateId,
        action: ActionId,
        population: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        self.game.transitions(state, action, population, next);
    }

    fn motion_reads_population(&self) -> bool {
        self.game.motion_reads_population()
    }

    fn reads(&self, state: StateId) -> Option<Vec<StateId>> {
        let mut read = self.game.reads(state)?;
        read.retain(|state| state.index() < self.state_count());
        Some(read)
    }

    fn state_name(&self, state: StateId) -> String {
        self.game.state_name(state)
    }

    fn action_name(&self, state: StateId, action: ActionId) -> String {
        self.game.action_name(state, action)
    }

    fn home(&self) -> Option<StateId> {
        self.game.home()
    }
}

impl Mechanics for Foreign {}

impl Presentation for Foreign {
    fn describe(&self) -> String {
        format!("the game {}, with {} states", self.name, self.state_count())
    }
}
