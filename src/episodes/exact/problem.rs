//! A layered game, with the notion of equilibrium that is sought.

use crate::basics::policy::{Backup, Operator};
use crate::basics::stop::Stop;
use crate::basics::watch::Watch;
use crate::game::layered::LayeredModel;
use crate::referee::Terms;

#[derive(Clone)]
pub(crate) struct Problem<'a> {
    pub model: &'a LayeredModel,
    pub discount: f64,
    pub operator: Operator,
    pub backup: Backup,
    /// By row: where the crowd of a stationary game sets out, if it matters.
    pub origin: &'a [f64],
    pub stop: Stop,
    pub watch: Watch<'a>,
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a LayeredModel, discount: f64, operator: Operator, backup: Backup) -> Self {
        Self {
            model,
            discount,
            operator,
            backup,
            origin: &model.start,
            stop: Stop::default(),
            watch: Watch::default(),
        }
    }

    pub fn of(model: &'a LayeredModel, terms: &Terms) -> Self {
        Self::new(model, terms.discount, terms.operator, terms.lead().backup)
    }

    pub fn is_stationary(&self) -> bool {
        self.model.layers.horizon().is_none()
    }

    /// What a loss at `time` weighs in the whole game.
    pub(super) fn weight_of(&self, time: usize) -> f64 {
        if self.is_stationary() {
            1.0 / (1.0 - self.discount)
        } else {
            self.discount.powi(time as i32)
        }
    }

    /// What a loss at every time weighs.
    pub fn duration(&self) -> f64 {
        (0..self.model.layers.time_count()).map(|time| self.weight_of(time)).sum()
    }

    /// The policy that chooses by `chances`, except when the operator chooses at random.
    pub(super) fn with_random_choices(&self, chances: &[f64]) -> Vec<f64> {
        let (mut policy, epsilon) = (chances.to_vec(), self.operator.epsilon);
        for row in (0..self.model.space.state_count()).filter(|_| epsilon > 0.0) {
            let own = &mut policy[self.model.pairs(row)];
            let floor = epsilon / own.len() as f64;
            own.iter_mut().for_each(|chance| *chance = (1.0 - epsilon) * *chance + floor);
        }
        policy
    }
}
