//! The public trait that states a game.

use super::mean_field::MeanField;
use super::transitions::Transitions;
use crate::basics::error::Result;
use crate::basics::space::{ActionId, PopulationId, StateId};

/// A mean field game with finitely many states and actions.
///
/// It is *layered* if it has a [`horizon`](Self::horizon), a [`start`](Self::start) or
/// [`populations`](Self::populations), or if it [`reads_actions`](Self::reads_actions). Its results
/// then have a row for each time, population and state: see [`Layers`](crate::Layers).
pub trait Game: Send + Sync + 'static {
    /// How many states there are.
    fn state_count(&self) -> usize;

    /// How many actions are legal in `state`: at least one.
    fn action_count(&self, state: StateId) -> usize;

    /// What a vehicle earns for `action` in `state` among this population.
    fn reward(&self, state: StateId, action: ActionId, population: Population<'_>) -> f64;

    /// Pushes each possible next state with its probability. Unless the game is layered, the list of
    /// states must be the same for every population, so push a state whose probability happens to be
    /// 0 as well.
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

    /// The last time of an episode, in which everyone acts and is paid at the times 0 to this.
    /// `None` is a stationary game.
    fn horizon(&self) -> Option<usize> {
        None
    }

    /// Each state's weight at the start, for the population `own`. `None` is an even start.
    fn start(&self, own: PopulationId) -> Option<Vec<f64>> {
        let _ = own;
        None
    }

    /// The name and the share of each population, if there are several.
    fn populations(&self) -> Vec<(String, f64)> {
        Vec::new()
    }

    /// Whether rewards or transitions read [`Population::pair_mass`].
    fn reads_actions(&self) -> bool {
        false
    }

    /// Every pair's reward, state by state. A layered game is asked only through this, once for each
    /// time and population and never for a single step. An error ends the work.
    fn reward_table(&self, population: Population<'_>, rewards: &mut [f64]) -> Result<()> {
        for (reward, (state, action)) in rewards.iter_mut().zip(pairs(self)) {
            *reward = self.reward(state, action, population);
        }
        Ok(())
    }

    /// The same for transitions: one row for every pair. It is not asked at an episode's last time.
    fn transition_table(&self, population: Population<'_>, table: &mut Transitions) -> Result<()> {
        let mut next = Vec::new();
        for (state, action) in pairs(self) {
            self.transitions(state, action, population, &mut next);
            table.push_row(next.drain(..));
        }
        Ok(())
    }
}

fn pairs(game: &(impl Game + ?Sized)) -> impl Iterator<Item = (StateId, ActionId)> {
    (0..game.state_count()).map(StateId::new).flat_map(|state| {
        (0..game.action_count(state)).map(move |action| (state, ActionId::new(action)))
    })
}

/// The share of the vehicles in each state, as a game reads it.
#[derive(Clone, Copy, Debug)]
pub struct Population<'a> {
    weights: &'a [f64],
    /// Lets a running estimate shrink all its states at once.
    scale: f64,
    /// One unit of weight has gone from the first state to the second.
    moved: [StateId; 2],
    /// In a layered game.
    field: Option<&'a MeanField<'a>>,
    own: PopulationId,
}

impl<'a> Population<'a> {
    /// A population with these shares, in the order of the states.
    pub fn new(masses: &'a [f64]) -> Self {
        Self::scaled(masses, 1.0)
    }

    pub(crate) fn scaled(weights: &'a [f64], scale: f64) -> Self {
        Self { weights, scale, moved: [StateId::new(0); 2], field: None, own: PopulationId::new(0) }
    }

    pub(crate) fn layered(field: &'a MeanField<'a>, own: PopulationId) -> Self {
        Self { field: Some(field), own, ..Self::new(&field.masses) }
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

    /// The time within the episode; 0 in a stationary game.
    pub fn time(&self) -> usize {
        self.field.map_or(0, |field| field.time)
    }

    /// The population of the vehicle that is being paid or moved.
    pub fn own(&self) -> PopulationId {
        self.own
    }

    /// The share of one population that is in `state`.
    pub fn mass_of(&self, population: PopulationId, state: StateId) -> f64 {
        match self.field {
            Some(field) => {
                field.masses_within[population.index() * field.masses.len() + state.index()]
            }
            None => self.mass(state),
        }
    }

    /// ν: the share of the vehicles that is in `state` and takes `action`. A game that reads it must say
    /// so in [`reads_actions`](Game::reads_actions). It is not a number in a game that is not layered.
    pub fn pair_mass(&self, state: StateId, action: ActionId) -> f64 {
        let mass =
            self.field.and_then(|field| field.pair_masses.get(field.space.pair(state, action)));
        mass.copied().unwrap_or(f64::NAN)
    }

    /// The same for every pair, state by state. It is empty unless the game is layered. A game that
    /// reads more from it than each state's sum must say that it `reads_actions`.
    pub fn pair_masses(&self) -> &'a [f64] {
        self.field.map_or(&[], |field| &field.pair_masses)
    }
}
