//! A layered game, with the notion of equilibrium that is sought.

use crate::basics::order::sort_rising;
use crate::basics::policy::{Backup, Operator};
use crate::basics::stop::Stop;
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
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a LayeredModel, discount: f64, operator: Operator, backup: Backup) -> Self {
        Self { model, discount, operator, backup, origin: &model.start, stop: Stop::default() }
    }

    pub fn of(model: &'a LayeredModel, terms: &Terms) -> Self {
        Self::new(model, terms.model.discounts[0], terms.operator, terms.lead().backup)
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

pub(super) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// The point a share `weight` of the way from `from` to `to`.
pub(super) fn blend(from: &[f64], to: &[f64], weight: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| (1.0 - weight) * from + weight * to).collect()
}

/// The value at which half of the weight lies below; 0 if there is none.
pub(super) fn weighted_median(mut weighted: Vec<(f64, f64)>) -> f64 {
    sort_rising(&mut weighted, |(value, _)| *value);
    let mut left = weighted.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
    let middle = weighted.iter().find(|(_, weight)| {
        left -= weight;
        left <= 0.0
    });
    middle.map_or(0.0, |(value, _)| *value)
}
