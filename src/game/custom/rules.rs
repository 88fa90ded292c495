//! A custom game as it is defined: its states, its actions and its parsed formulas.

use std::collections::BTreeMap;

use super::Layout;
use crate::formula::{Expr, Sequence};

pub(crate) struct Rules {
    pub layout: Layout,
    pub actions: Vec<Action>,
    pub legal: Legal,
    pub rewards: Cases<Expr>,
    pub transitions: Cases<Move>,
}

impl Rules {
    pub(super) fn describe_game(&self) -> String {
        let (states, actions) = (self.layout.describe(), self.actions.len());
        let plural = if actions == 1 { "" } else { "s" };
        format!("a custom game of {states}, with {actions} action{plural}")
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Action {
    pub name: String,
    /// What formulas see as `a`.
    pub value: f64,
    /// What they see as `dx` and `dy`.
    pub step: [f64; 2],
}

pub(crate) enum Legal {
    Where(Expr),
    /// Positions in [`Rules::actions`], in order. A state that is not listed has them all.
    Listed(BTreeMap<usize, Vec<usize>>),
}

pub(crate) struct Move {
    /// Repeats the move for each value of a counter.
    pub each: Option<Sequence>,
    pub to: Expr,
    /// `None` takes what the other moves leave.
    pub probability: Option<Expr>,
}

/// A reward or a move, and the pairs that it applies to.
pub(crate) struct Case<T> {
    /// The scenario field that defines it.
    pub field: String,
    /// Positions in [`Rules::actions`], in order; `None` for all.
    pub actions: Option<Vec<usize>>,
    pub when: Option<Expr>,
    pub then: T,
}

/// Cases indexed by state, so that a game written out in full is not quadratic to read.
pub(crate) struct Cases<T> {
    pub all: Vec<Case<T>>,
    everywhere: Vec<usize>,
    by_state: BTreeMap<usize, Vec<usize>>,
}

impl<T> Cases<T> {
    pub fn new() -> Self {
        Self { all: Vec::new(), everywhere: Vec::new(), by_state: BTreeMap::new() }
    }

    /// `states` lists each state once; `None` stands for all.
    pub fn push(&mut self, states: Option<Vec<usize>>, case: Case<T>) {
        let index = self.all.len();
        match states {
            None => self.everywhere.push(index),
            Some(states) => {
                states
                    .iter()
                    .for_each(|&state| self.by_state.entry(state).or_default().push(index));
            }
        }
        self.all.push(case);
    }

    /// The positions in `all` of the cases that may apply in `state`.
    pub(super) fn in_state(&self, state: usize) -> impl Iterator<Item = usize> + '_ {
        self.by_state.get(&state).into_iter().flatten().chain(&self.everywhere).copied()
    }
}
