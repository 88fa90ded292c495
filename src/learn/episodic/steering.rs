//! From values to a policy that can come to rest where an equilibrium mixes.
//!
//! A greedy policy flips there, and a softmax rests at a blurred equilibrium. Here each action's chance
//! is its *habit*, the mean of its recent chances, times `exp(q / temperature)`. That rests only where
//! all actions in use are worth the same, whatever the temperature. Each row's temperature follows how
//! far its values swing, so it scales with the rewards and ignores a constant added to them.

use serde::{Deserialize, Serialize};

use crate::basics::policy::{Operator, uniform_policy};
use crate::basics::random::normalise;
use crate::basics::space::{Space, StateId};

/// The temperature, in typical swings of the gap between two actions.
const SWINGS: f64 = 2.0;
/// A swing is measured from a mean that moves so many times as fast as the estimate.
const HASTE: f64 = 4.0;
/// The swings of at most about fifty iterations count.
const SLOWEST_FORGETTING: f64 = 0.02;
/// An action that was dropped comes back from here.
const LEAST_HABIT: f64 = 1e-4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Steering {
    /// By pair.
    habits: Vec<f64>,
    usual_q: Vec<f64>,
    /// By row: the mean square of the swings.
    variances: Vec<f64>,
}

impl Steering {
    /// Until it has followed any values, it gives the operator's own policy.
    pub fn new(space: &Space) -> Self {
        Self {
            habits: uniform_policy(space),
            usual_q: vec![0.0; space.pair_count()],
            variances: vec![0.0; space.state_count()],
        }
    }

    /// One row's chances from its values. At rest they are those of `operator`.
    pub fn choose(
        &self,
        space: &Space,
        row: StateId,
        operator: Operator,
        q: &[f64],
        chances: &mut [f64],
    ) {
        let sharpness = (SWINGS * self.variances[row.index()].sqrt()).recip();
        if sharpness >= operator.inverse_temperature {
            return operator.apply(q, chances);
        }
        Operator::softmax(sharpness).apply(q, chances);
        // Habit makes up for the sharpness that the values lack.
        let pull = 1.0 - sharpness / operator.inverse_temperature;
        for (chance, habit) in chances.iter_mut().zip(&self.habits[space.row(row)]) {
            let habit = habit.max(LEAST_HABIT);
            *chance *= if operator.is_sharp() { habit } else { habit.powf(pull) };
        }
        normalise(chances);
        let floor = operator.epsilon / q.len() as f64;
        chances.iter_mut().for_each(|chance| *chance = (1.0 - operator.epsilon) * *chance + floor);
    }

    /// Takes in an iteration that has this `weight` in the estimate.
    pub fn follow(&mut self, space: &Space, weight: f64, behaviour: &[f64], q: &[f64]) {
        self.habits
            .iter_mut()
            .zip(behaviour)
            .for_each(|(habit, now)| approach(habit, *now, weight));
        for row in space.states().filter(|row| space.row(*row).len() > 1) {
            let pairs = space.row(row);
            let square = mean_square_swing(
                &self.habits[pairs.clone()],
                &self.usual_q[pairs.clone()],
                &q[pairs],
            );
            approach(&mut self.variances[row.index()], square, weight.max(SLOWEST_FORGETTING));
        }
        let rate = (HASTE * weight).min(1.0);
        self.usual_q.iter_mut().zip(q).for_each(|(usual, now)| approach(usual, *now, rate));
    }
}

/// Moves a mean, and keeps it out of the subnormal numbers, with which processors are slow.
#[inline]
pub(super) fn approach(mean: &mut f64, target: f64, rate: f64) {
    let moved = *mean + rate * (target - *mean);
    *mean = if moved.abs() < 1e-250 { 0.0 } else { moved };
}

/// Of the gap between two different actions that are drawn by habit. Where one action has all the habit,
/// the other is the next best, so that a ruinous action has no say.
fn mean_square_swing(habits: &[f64], usual: &[f64], q: &[f64]) -> f64 {
    let actions = || 0..q.len();
    let favourite = actions().max_by(|&a, &b| habits[a].total_cmp(&habits[b])).unwrap_or(0);
    let rival =
        actions().filter(|&action| action != favourite).max_by(|&a, &b| q[a].total_cmp(&q[b]));
    // The weight of the earlier actions, with the first two moments of their swings.
    let (mut earlier, mut sum, mut squares) = (0.0, 0.0, 0.0);
    let (mut total, mut weights) = (0.0, 0.0);
    for action in actions() {
        let habit = habits[action] + if Some(action) == rival { 1e-12 } else { 0.0 };
        let swing = (q[action] - usual[action]) - (q[favourite] - usual[favourite]);
        total += habit * f64::max(earlier * swing * swing - 2.0 * swing * sum + squares, 0.0);
        weights += habit * earlier;
        earlier += habit;
        sum += habit * swing;
        squares += habit * swing * swing;
    }
    total / weights
}
