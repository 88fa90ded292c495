//! The games: what a vehicle may do, where that takes it, and what it earns.

mod chain;
pub(crate) mod custom;
mod foreign;
mod model;
mod moves;
mod ring;
mod routing;
mod traffic;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use chain::Chain;
pub(crate) use foreign::Foreign;
pub(crate) use model::{Kernel, Model};
pub(crate) use moves::Moves;
pub(crate) use ring::Ring;
pub(crate) use routing::Routing;
pub(crate) use traffic::{Roads, Traffic, Weights};

use crate::space::{ActionId, StateId};

/// A stationary mean field game with finitely many states and actions.
pub trait Game: Send + Sync + 'static {
    /// How many states there are.
    fn state_count(&self) -> usize;

    /// How many actions are legal in `state`: at least one.
    fn action_count(&self, state: StateId) -> usize;

    /// What a vehicle earns for `action` in `state` among this population.
    fn reward(&self, state: StateId, action: ActionId, population: Population<'_>) -> f64;

    /// Pushes each possible next state with its probability. The list of states must be the same
    /// for every population, so push a state whose probability happens to be 0 as well.
    fn transitions(
        &self,
        state: StateId,
        action: ActionId,
        population: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    );

    /// Whether the probabilities in [`transitions`](Self::transitions) depend on the population.
    fn motion_reads_population(&self) -> bool {
        false
    }

    /// The states whose mass the rewards and transitions of `state` read, or `None` for all.
    /// A short list keeps the exact solver sparse.
    fn reads(&self, state: StateId) -> Option<Vec<StateId>> {
        let _ = state;
        None
    }

    /// The state's name in outputs.
    fn state_name(&self, state: StateId) -> String {
        state.index().to_string()
    }

    /// The action's name in outputs.
    fn action_name(&self, state: StateId, action: ActionId) -> String {
        let _ = state;
        action.index().to_string()
    }

    /// The state at which one lap or trip ends and the next begins, if trips are to be timed.
    fn home(&self) -> Option<StateId> {
        None
    }
}

/// The share of the vehicles in each state, as a game reads it.
#[derive(Clone, Copy, Debug)]
pub struct Population<'a> {
    weights: &'a [f64],
    /// Lets a running estimate shrink all its states at once.
    scale: f64,
    /// One unit of weight has gone from the first state to the second.
    moved: [StateId; 2],
}

impl<'a> Population<'a> {
    /// A population with these shares, in the order of the states.
    pub fn new(masses: &'a [f64]) -> Self {
        Self::scaled(masses, 1.0)
    }

    pub(crate) fn scaled(weights: &'a [f64], scale: f64) -> Self {
        Self { weights, scale, moved: [StateId::new(0); 2] }
    }

    /// The same census, with one vehicle moved.
    pub(crate) fn with_one_moved(self, from: StateId, to: StateId) -> Self {
        Self { moved: [from, to], ..self }
    }

    /// The share of the vehicles in `state`.
    #[inline]
    pub fn mass(&self, state: StateId) -> f64 {
        let [left, entered] = self.moved.map(|end| i32::from(end == state));
        (self.weights[state.index()] + f64::from(entered - left)) * self.scale
    }
}

/// What the built-in games say beyond [`Game`], which is not a promise to users.
pub(crate) trait Detailed: Game {
    /// One line, such as "a ring road of 50 cells and 50 speeds".
    fn describe(&self) -> String;

    fn shape(&self) -> Shape {
        Shape::States
    }

    /// What the user should know about how the input was taken.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether a vehicle can ever be in `state`. Vehicles start spread over those states.
    fn is_usable(&self, _state: StateId) -> bool {
        true
    }

    /// A site is where an onlooker sees a vehicle. It is the state, unless that also holds
    /// something unseen, such as a destination.
    fn site_count(&self) -> usize {
        self.state_count()
    }

    fn site_of(&self, state: StateId) -> usize {
        state.index()
    }

    /// Traffic has a solver and a verdict of its own.
    fn traffic(&self) -> Option<&Traffic> {
        None
    }

    /// Whether what follows `state` still counts towards its value.
    fn carries_value(&self, _state: StateId) -> bool {
        true
    }

    /// The scenario field that defines this part of a pair, for an error to point at.
    fn field_of(&self, _part: Part, _state: StateId, _action: ActionId) -> String {
        "game".into()
    }

    /// The true motion, if it is finer than the states that a vehicle can observe. Its states are
    /// places: equally many for each state of this game, in order and with the same actions.
    fn hidden_motion(&self) -> Option<Arc<dyn Detailed>> {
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Reward,
    Transitions,
}

/// How a game's states lie in space, for drawing them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Shape {
    /// Named states with no geometry.
    States,
    /// State `i` is the `i`-th cell, and action `j` is the speed `j / speeds`.
    Ring {
        speeds: usize,
    },
    /// State `i` lies at column and row `cells[i]`, with row 0 at the top. The rest are walls.
    Grid {
        width: usize,
        height: usize,
        cells: Vec<[usize; 2]>,
    },
    Network(RoadMap),
}

/// Site `i` is link `i`; the last site is `restart`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RoadMap {
    pub nodes: Vec<String>,
    /// Meaningless for a node that is on no link.
    pub coordinates: Option<Vec<[f64; 2]>>,
    /// Tail and head, as positions in `nodes`.
    pub links: Vec<[usize; 2]>,
    pub origins: Vec<usize>,
    pub destinations: Vec<usize>,
}
