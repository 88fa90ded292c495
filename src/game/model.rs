//! A game laid out as sparse tables, the form that the world and the referee work with.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::catalogue::checksum;
use super::{Catalogue, FullGame, Part, Population, Shape};
use crate::basics::abandon::leave_if_abandoned;
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::basics::memory::admit_memory;
use crate::basics::random::normalise;
use crate::basics::space::{ActionId, Position, Space, StateId};

/// The probability of every transition, in the order of [`Model::successors`].
pub(crate) type Kernel<'a> = Cow<'a, [f64]>;

/// The least that solving a game takes, which is checked before its tables are built.
pub(super) const BYTES_PER_PAIR: f64 = 120.0;

pub(crate) struct Model {
    pub game: Arc<dyn FullGame>,
    pub space: Arc<Space>,
    /// By state: the weight of what follows it.
    pub discounts: Vec<f64>,
    /// The possible next states of every pair, one pair after another.
    pub successors: Vec<StateId>,
    pub successor_starts: Vec<u32>,
    /// How vehicles are spread at first: evenly over the usable states.
    pub start: Vec<f64>,
    kernel_at_start: Vec<f64>,
    hidden: Option<Box<Model>>,
}

impl Model {
    pub fn new(game: Arc<dyn FullGame>, discount: f64) -> Result<Self> {
        limits::STATES.admit(game.state_count() as u64)?;
        let states = || (0..game.state_count()).map(StateId::new);
        if let Some(state) = states().find(|&state| game.action_count(state) == 0) {
            let name = game.state_name(state);
            return Err(Error::input(format!("state `{name}` has no legal action")));
        }
        let action_counts = states().map(|state| game.action_count(state) as u64);
        let pairs = action_counts.fold(0, u64::saturating_add);
        limits::PAIRS.admit(pairs)?;
        admit_memory("this game", BYTES_PER_PAIR * pairs as f64)?;
        let mut start: Vec<f64> = states().map(|state| game.is_usable(state).into()).collect();
        normalise(&mut start);
        let discounts = states().map(|state| discount * f64::from(game.carries_value(state)));
        let mut model = Self {
            space: Arc::new(Space::new(states().map(|state| game.action_count(state)))),
            discounts: discounts.collect(),
            successors: Vec::new(),
            successor_starts: vec![0],
            start,
            kernel_at_start: Vec::new(),
            hidden: game
                .hidden_motion()
                .map(|motion| Self::new(motion, discount).map(Box::new))
                .transpose()?,
            game,
        };
        let mut next = Vec::new();
        for (state, action) in model.space.pairs() {
            next.clear();
            model.game.transitions(state, action, Population::new(&model.start), &mut next);
            model.check_transitions(state, action, &next)?;
            limits::TRANSITIONS.admit((model.successors.len() + next.len()) as u64)?;
            model.successors.extend(next.iter().map(|(state, _)| state));
            model.kernel_at_start.extend(next.iter().map(|(_, chance)| chance));
            model.successor_starts.push(model.successors.len() as u32);
        }
        model.check_at(&model.start)?;
        Ok(model)
    }

    /// Checks that the game makes sense among `population`.
    pub fn check_at(&self, population: &[f64]) -> Result<()> {
        let mut next = Vec::new();
        for ((state, action), reward) in self.space.pairs().zip(self.rewards(population)) {
            if !reward.is_finite() {
                let mass = population[state.index()];
                let cause = format!("is {reward}, with a mass of {mass} in that state");
                return Err(self.fault(Part::Reward, state, action, &cause));
            }
            if self.game.motion_reads_population() {
                next.clear();
                self.game.transitions(state, action, Population::new(population), &mut next);
                self.check_transitions(state, action, &next)?;
                let listed = &self.successors[self.transitions(self.space.pair(state, action))];
                if !next.iter().map(|(state, _)| state).eq(listed) {
                    return Err(self.fault(
                        Part::Transitions,
                        state,
                        action,
                        "list other states for another population",
                    ));
                }
            }
        }
        Ok(())
    }

    fn check_transitions(
        &self,
        state: StateId,
        action: ActionId,
        next: &[(StateId, f64)],
    ) -> Result<()> {
        let total: f64 = next.iter().map(|(_, chance)| chance).sum();
        let cause = if let Some((stray, _)) =
            next.iter().find(|(next, _)| next.index() >= self.state_count())
        {
            format!(
                "lead to state number {}, and there are {} states",
                stray.index(),
                self.state_count()
            )
        } else if let Some((_, chance)) =
            next.iter().find(|(_, chance)| !(-1e-12..=1.0 + 1e-9).contains(chance))
        {
            format!("include the probability {chance}")
        } else if (total - 1.0).abs() > 1e-9 {
            format!("have probabilities that sum to {}, not 1", total as f32)
        } else {
            return Ok(());
        };
        Err(self.fault(Part::Transitions, state, action, &cause))
    }

    fn fault(&self, part: Part, state: StateId, action: ActionId, cause: &str) -> Error {
        let subject = if part == Part::Reward { "reward" } else { "transitions" };
        let message = format!("the {subject} of {} {cause}", self.describe_pair(state, action));
        Error::input(message).in_field(self.game.field_of(part, state, action))
    }

    /// The model that vehicles really move by.
    pub fn motion(&self) -> &Self {
        self.hidden.as_deref().unwrap_or(self)
    }

    /// How many positions each state has.
    pub fn resolution(&self) -> usize {
        self.motion().state_count() / self.state_count()
    }

    #[inline]
    pub fn state_at(&self, position: Position) -> StateId {
        match self.hidden {
            None => StateId(position.0),
            Some(_) => StateId(position.0 / self.resolution() as u32),
        }
    }

    /// A policy over states, as one over the positions of [`Self::motion`].
    pub fn policy_by_position<'a>(&self, policy: &'a [f64]) -> Cow<'a, [f64]> {
        match self.resolution() {
            1 => Cow::Borrowed(policy),
            positions => self
                .space
                .states()
                .flat_map(|state| policy[self.space.row(state)].repeat(positions))
                .collect(),
        }
    }

    /// Whether some values are plain sums, as those of a trip are.
    pub fn is_undiscounted(&self) -> bool {
        self.discounts.contains(&1.0)
    }

    /// Whether even the slowest solver takes it in a moment.
    pub fn is_tiny(&self) -> bool {
        self.successors.len() <= 300
    }

    /// Whether the game can be solved many times over in a moment.
    pub fn is_small(&self) -> bool {
        self.state_count() <= 2000 && self.successors.len() <= 100_000
    }

    /// The most states that lie equally many moves from the first usable one.
    pub fn width(&self) -> usize {
        let mut level = Vec::from_iter(self.usable_states().next());
        let mut is_seen = vec![false; self.state_count()];
        let mut width = 0;
        while !level.is_empty() {
            width = width.max(level.len());
            let steps = level
                .iter()
                .flat_map(|state| self.space.row(*state))
                .flat_map(|pair| self.transitions(pair));
            let reached = steps.map(|step| self.successors[step]);
            level = reached
                .filter(|next| !std::mem::replace(&mut is_seen[next.index()], true))
                .collect();
        }
        width
    }

    pub fn state_count(&self) -> usize {
        self.space.state_count()
    }

    pub fn usable_states(&self) -> impl Iterator<Item = StateId> + '_ {
        self.space.states().filter(|state| self.start[state.index()] > 0.0)
    }

    /// Where the transitions of `pair` lie in [`Self::successors`] and in a [`Kernel`].
    #[inline]
    pub fn transitions(&self, pair: usize) -> Range<usize> {
        self.successor_starts[pair] as usize..self.successor_starts[pair + 1] as usize
    }

    pub fn rewards(&self, population: &[f64]) -> Vec<f64> {
        leave_if_abandoned();
        let mut rewards = vec![0.0; self.space.pair_count()];
        self.game.fill_rewards(Population::new(population), &mut rewards);
        rewards
    }

    pub fn kernel(&self, population: &[f64]) -> Kernel<'_> {
        if !self.game.motion_reads_population() {
            return Cow::Borrowed(&self.kernel_at_start);
        }
        if let Some(kernel) = self.game.whole_kernel(Population::new(population)) {
            return kernel.into();
        }
        let mut next = Vec::with_capacity(self.successors.len());
        for (state, action) in self.space.pairs() {
            self.game.transitions(state, action, Population::new(population), &mut next);
        }
        next.into_iter().map(|(_, chance)| chance).collect()
    }

    /// The value of every pair, given the value of every state.
    pub fn action_values(&self, rewards: &[f64], kernel: &[f64], values: &[f64]) -> Vec<f64> {
        let mut q = rewards.to_vec();
        for state in self.space.states() {
            for pair in self.space.row(state) {
                let later = self.transitions(pair);
                let later = later.map(|step| kernel[step] * values[self.successors[step].index()]);
                q[pair] += self.discounts[state.index()] * later.sum::<f64>();
            }
        }
        q
    }
}

impl Catalogue for Model {
    fn describe(&self) -> String {
        self.game.describe()
    }

    fn shape(&self) -> Shape {
        self.game.shape()
    }

    fn notes(&self) -> Vec<String> {
        self.game.notes()
    }

    fn checksum(&self) -> u32 {
        let numbers =
            self.rewards(&self.start).into_iter().chain(self.kernel_at_start.iter().copied());
        checksum(numbers, self.successors.iter().map(|state| state.0))
    }

    fn space(&self) -> &Arc<Space> {
        &self.space
    }

    fn has_flows(&self) -> bool {
        self.game.has_flows()
    }

    fn is_usable(&self, state: StateId) -> bool {
        self.start[state.index()] > 0.0
    }

    fn state_name(&self, state: StateId) -> String {
        self.game.state_name(state)
    }

    fn action_name(&self, state: StateId, action: ActionId) -> String {
        self.game.action_name(state, action)
    }

    #[cfg(feature = "python")]
    fn action_columns(&self) -> Option<(usize, Vec<u32>)> {
        self.game.action_columns()
    }

    fn home(&self) -> Option<StateId> {
        self.game.home()
    }

    fn map_position_count(&self) -> usize {
        self.game.map_position_count()
    }

    fn map_position_of(&self, state: StateId) -> usize {
        self.game.map_position_of(state)
    }
}
