//! The public trait that states a game.

use crate::basics::space::{ActionId, StateId};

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

    /// Every state's share, with no vehicle moved.
    #[cfg(feature = "python")]
    pub(crate) fn counted_masses(&self) -> impl Iterator<Item = f64> + Clone {
        self.weights.iter().map(|weight| weight * self.scale)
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
