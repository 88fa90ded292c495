//! A game that a scenario defines with formulas.

mod compile;
mod layer;
mod layered;
mod layout;
mod probe;
mod rules;
mod setting;

use std::ops::Range;

pub(crate) use layered::LayeredCustom;
pub(crate) use layout::{Grid, Layout};
pub(crate) use rules::{Action, Case, Cases, Legal, Move, Rules};

use super::full::{Mechanics, Presentation};
use super::{Game, Part, Population, Shape};
use crate::basics::space::{ActionId, Space, StateId};
use crate::formula::{Tape, Term};

/// How far rounding may take a probability, or a sum of them, from where it should be.
const ROUNDING: f64 = 1e-9;

/// Every pair's formulas, reduced to what depends on the population.
pub(crate) struct Custom {
    rules: Rules,
    space: Space,
    /// By pair: its action's position in the rules.
    actions: Vec<u32>,
    rewards: Vec<Term>,
    reward_tape: Tape,
    outcomes: Vec<Outcome>,
    outcome_starts: Vec<u32>,
    motion_tape: Tape,
    motion_reads_population: bool,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
struct Outcome {
    next: StateId,
    /// The position of its case among the rules' transitions.
    case: u32,
    probability: Term,
}

impl Custom {
    fn outcomes_of(&self, pairs: Range<usize>) -> &[Outcome] {
        let [start, end] = [pairs.start, pairs.end].map(|pair| self.outcome_starts[pair] as usize);
        &self.outcomes[start..end]
    }
}

fn masses(population: Population<'_>) -> impl Fn(usize) -> f64 {
    move |state| population.mass(StateId::new(state))
}

fn without_rounding(probability: f64) -> f64 {
    if (-ROUNDING..0.0).contains(&probability) { 0.0 } else { probability }
}

impl Game for Custom {
    fn state_count(&self) -> usize {
        self.space.state_count()
    }

    fn action_count(&self, state: StateId) -> usize {
        self.space.row(state).len()
    }

    fn reward(&self, state: StateId, action: ActionId, population: Population<'_>) -> f64 {
        self.reward_tape.evaluate(self.rewards[self.space.pair(state, action)], &masses(population))
    }

    fn transitions(
        &self,
        state: StateId,
        action: ActionId,
        population: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        let (pair, mass) = (self.space.pair(state, action), masses(population));
        next.extend(self.outcomes_of(pair..pair + 1).iter().map(|outcome| {
            (outcome.next, without_rounding(self.motion_tape.evaluate(outcome.probability, &mass)))
        }));
    }

    fn motion_reads_population(&self) -> bool {
        self.motion_reads_population
    }

    fn reads(&self, state: StateId) -> Option<Vec<StateId>> {
        let pairs = self.space.row(state);
        let moves = self.outcomes_of(pairs.clone()).iter().map(|outcome| outcome.probability);
        let mut read = self.reward_tape.reads(self.rewards[pairs].iter().copied());
        read.extend(self.motion_tape.reads(moves));
        read.sort_unstable();
        read.dedup();
        Some(read.into_iter().map(StateId::new).collect())
    }

    fn state_name(&self, state: StateId) -> String {
        self.rules.layout.name(state.index())
    }

    fn action_name(&self, state: StateId, action: ActionId) -> String {
        self.rules.actions[self.actions[self.space.pair(state, action)] as usize].name.clone()
    }
}

impl Mechanics for Custom {
    fn whole_kernel(&self, population: Population<'_>) -> Option<Vec<f64>> {
        let slots = self.motion_tape.run(masses(population));
        let chances = self.outcomes.iter().map(|outcome| outcome.probability.read(&slots));
        Some(chances.map(without_rounding).collect())
    }

    fn fill_rewards(&self, population: Population<'_>, rewards: &mut [f64]) {
        let slots = self.reward_tape.run(masses(population));
        rewards
            .iter_mut()
            .zip(&self.rewards)
            .for_each(|(reward, term)| *reward = term.read(&slots));
    }
}

impl Presentation for Custom {
    fn describe(&self) -> String {
        self.rules.describe_game()
    }

    fn shape(&self) -> Shape {
        self.rules.layout.shape()
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    #[cfg(feature = "python")]
    fn action_columns(&self) -> Option<(usize, Vec<u32>)> {
        Some((self.rules.actions.len(), self.actions.clone()))
    }

    fn field_of(&self, part: Part, _: StateId, _: ActionId) -> String {
        if part == Part::Reward { "game.reward" } else { "game.transitions" }.into()
    }
}
