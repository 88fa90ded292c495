//! What it means to solve a game, and what a solution is.

use super::bellman::Mdp;
use super::linear::largest;
use super::reward_level::RewardLevel;
use crate::basics::policy::maximum;
use crate::basics::policy::{Backup, Operator};
use crate::basics::watch::Watch;
use crate::game::Model;

/// A game together with the notion of equilibrium that a method aims for.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub model: &'a Model,
    pub operator: Operator,
    pub backup: Backup,
    pub watch: Watch<'a>,
    pub(super) level: RewardLevel,
    /// By pair: the softmax weighs each action by this too.
    pub(super) prior: Option<&'a [f64]>,
    /// By pair: added to the rewards.
    pub(super) reward_shift: Option<&'a [f64]>,
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a Model, operator: Operator, backup: Backup) -> Self {
        Self {
            model,
            operator,
            backup,
            watch: Watch::default(),
            level: RewardLevel::of(model),
            prior: None,
            reward_shift: None,
        }
    }

    pub fn with_operator(&self, operator: Operator) -> Self {
        Self { operator, ..*self }
    }

    pub fn watched(self, watch: Watch<'a>) -> Self {
        Self { watch, ..self }
    }

    pub fn at(&self, inverse_temperature: f64) -> Self {
        Self { operator: self.operator.at(inverse_temperature), ..*self }
    }

    /// Its rewards, and so all values that follow from them, are without the offset.
    pub(super) fn mdp(&self, population: &[f64]) -> Mdp<'a> {
        let mut mdp = Mdp::against(self.model, population);
        mdp.rewards.iter_mut().for_each(|reward| *reward -= self.level.offset);
        let shifts = self.reward_shift.unwrap_or_default();
        mdp.rewards.iter_mut().zip(shifts).for_each(|(reward, shift)| *reward += shift);
        mdp
    }

    /// Values as the user's rewards give them.
    pub(super) fn with_offset(&self, mut values: Vec<f64>) -> Vec<f64> {
        if self.level.offset != 0.0 {
            let lift = self.level.offset * self.horizon();
            values.iter_mut().for_each(|value| *value += lift);
        }
        values
    }

    pub(super) fn policy(&self, operator: Operator, q: &[f64]) -> Vec<f64> {
        let (space, sharpness) = (&self.model.space, operator.inverse_temperature);
        let Some(prior) = self.prior.filter(|_| !operator.is_sharp()) else {
            return operator.policy(space, q);
        };
        let mut logits = vec![0.0; q.len()];
        for row in space.states().map(|state| space.row(state)) {
            let best = maximum(&q[row.clone()]);
            row.for_each(|pair| logits[pair] = sharpness * (q[pair] - best) + prior[pair].ln());
        }
        operator.at(1.0).policy(space, &logits)
    }

    pub(super) fn horizon(&self) -> f64 {
        1.0 / (1.0 - self.model.discounts.iter().copied().fold(0.0, f64::max))
    }

    /// The error that rounding leaves in a difference of two values.
    pub(super) fn rounding(&self) -> f64 {
        f64::EPSILON * (self.level.offset.abs() + self.level.spread * self.horizon().min(1e6))
    }

    /// What an error in `values` is measured against. Without their offset they may all be near 0.
    pub(super) fn size_of(&self, values: &[f64]) -> f64 {
        let least = if self.level.offset == 0.0 { f64::MIN_POSITIVE } else { self.level.spread };
        largest(values.iter().copied()).max(least)
    }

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
    /// may need to mix, so there it is the policy's mean regret as a share of the rewards' size.
    /// For Traffic it is the relative gap.
    pub residual: f64,
    pub tolerance: f64,
}

impl Equilibrium {
    pub fn converged(&self) -> bool {
        self.residual <= self.tolerance
    }
}
