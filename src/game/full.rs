//! What this crate knows of a game beyond the public trait.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::rules::{Game, Population};
use super::shape::Shape;
use crate::basics::space::{ActionId, StateId};

pub(crate) trait FullGame: Mechanics + Presentation {}

impl<G: Mechanics + Presentation> FullGame for G {}

/// How the built-in games move and pay beyond [`Game`], which is not a promise to users.
pub(crate) trait Mechanics: Game {
    /// Whether a vehicle can ever be in `state`. Vehicles start spread over those states.
    fn is_usable(&self, _state: StateId) -> bool {
        true
    }

    /// Whether what follows `state` still counts towards its value.
    fn carries_value(&self, _state: StateId) -> bool {
        true
    }

    /// The true motion, if it is finer than the states that a vehicle can observe. Its states are
    /// positions: equally many for each state of this game, in order and with the same actions.
    fn hidden_motion(&self) -> Option<Arc<dyn FullGame>> {
        None
    }

    /// The ticks that a trip with no loop can take, in a game whose rewards rest on finished trips.
    fn trip_ticks(&self) -> Option<RangeInclusive<u64>> {
        None
    }

    /// Every transition's probability in table order, for games that share work between pairs.
    fn whole_kernel(&self, _population: Population<'_>) -> Option<Vec<f64>> {
        None
    }

    /// Every pair's reward in table order, for games that share work between pairs.
    fn fill_rewards(&self, population: Population<'_>, rewards: &mut [f64]) {
        let pairs = (0..self.state_count()).map(StateId::new).flat_map(|state| {
            (0..self.action_count(state)).map(move |action| (state, ActionId::new(action)))
        });
        for (reward, (state, action)) in rewards.iter_mut().zip(pairs) {
            *reward = self.reward(state, action, population);
        }
    }
}

/// How a game is shown and named.
pub(crate) trait Presentation: Game {
    /// One line, such as "a ring road of 50 cells and 50 speeds".
    fn describe(&self) -> String;

    /// Whether results have link flows.
    fn has_flows(&self) -> bool {
        false
    }

    fn shape(&self) -> Shape {
        Shape::States
    }

    /// What the user should know about how the input was taken.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// A map position is where an onlooker sees a vehicle. It is the state, unless that also holds
    /// something unseen, such as a destination.
    fn map_position_count(&self) -> usize {
        self.state_count()
    }

    fn map_position_of(&self, state: StateId) -> usize {
        state.index()
    }

    /// Where actions mean the same in every state: how many there are, and which of them each pair has.
    #[cfg(feature = "python")]
    fn action_columns(&self) -> Option<(usize, Vec<u32>)> {
        None
    }

    /// The scenario field that defines this part of a pair, for an error to point at.
    fn field_of(&self, _part: Part, _state: StateId, _action: ActionId) -> String {
        "game".into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Reward,
    Transitions,
}
