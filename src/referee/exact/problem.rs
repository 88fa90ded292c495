//! What it means to solve a game, and what a solution is.

use crate::basics::policy::{Backup, Operator};
use crate::game::Model;

/// A game together with the notion of equilibrium that a method aims for.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub model: &'a Model,
    pub operator: Operator,
    pub backup: Backup,
}

impl Problem<'_> {
    pub fn backup_operator(&self) -> Operator {
        match self.backup {
            Backup::Expected => self.operator,
            Backup::Max => Operator::GREEDY,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Equilibrium {
    pub population: Vec<f64>,
    pub policy: Vec<f64>,
    pub q: Vec<f64>,
    /// The largest change to a mass under one exact fixed-point iteration. A greedy equilibrium
    /// may need to mix, so there it is the policy's mean regret as a share of the largest reward.
    /// For Traffic it is the relative gap.
    pub residual: f64,
    pub tolerance: f64,
}

impl Equilibrium {
    pub fn converged(&self) -> bool {
        self.residual <= self.tolerance
    }
}
