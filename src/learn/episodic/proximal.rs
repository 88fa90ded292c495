//! From values to a policy that can come to rest where an equilibrium mixes: a proximal step, as in
//! mirror descent.
//!
//! A greedy policy flips there, and a softmax rests at a blurred equilibrium. Here, with `prior` the
//! running mean of the recent policies and L the scenario's inverse temperature,
//!
//! ```text
//! π(a) ∝ prior(a)^(1 − 1/(τL)) · exp(q(a) / τ)
//! ```
//!
//! At rest π is the prior, and so π ∝ exp(Lq) whatever τ is. Each row's τ follows how far its values
//! swing, so it scales with the rewards and ignores a constant added to them.

use serde::{Deserialize, Serialize};

use crate::basics::policy::{Operator, uniform_policy};
use crate::basics::random::normalise;
use crate::basics::space::{Space, StateId};
use crate::learn::layered::approach;
use crate::learn::sharing::average;

/// The temperature, in typical swings of the gap between two actions.
const TEMPERATURE_IN_SWINGS: f64 = 2.0;
/// A swing is measured from a mean that moves so many times as fast as the estimate.
const MEAN_Q_SPEED: f64 = 4.0;
/// The swings of at most about fifty iterations count.
const SLOWEST_FORGETTING: f64 = 0.02;
/// An action that was dropped comes back from here.
const LEAST_PRIOR: f64 = 1e-4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct ProximalPolicy {
    /// By pair.
    priors: Vec<f64>,
    mean_q: Vec<f64>,
    /// By row: the mean square of the swings.
    variances: Vec<f64>,
}

impl ProximalPolicy {
    /// Until it has followed any values, it gives the operator's own policy.
    pub fn new(space: &Space) -> Self {
        Self {
            priors: uniform_policy(space),
            mean_q: vec![0.0; space.pair_count()],
            variances: vec![0.0; space.state_count()],
        }
    }

    /// Gives every member the mean of all. Returns how many numbers each has to tell.
    pub fn pool(members: &mut [&mut Self]) -> usize {
        average(members, |one| &mut one.priors)
            + average(members, |one| &mut one.mean_q)
            + average(members, |one| &mut one.variances)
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
        let sharpness = (TEMPERATURE_IN_SWINGS * self.variances[row.index()].sqrt()).recip();
        if sharpness >= operator.inverse_temperature {
            return operator.apply(q, chances);
        }
        Operator::softmax(sharpness).apply(q, chances);
        let exponent = 1.0 - sharpness / operator.inverse_temperature;
        for (chance, prior) in chances.iter_mut().zip(&self.priors[space.row(row)]) {
            let prior = prior.max(LEAST_PRIOR);
            *chance *= if operator.is_sharp() { prior } else { prior.powf(exponent) };
        }
        normalise(chances);
        let floor = operator.epsilon / q.len() as f64;
        chances.iter_mut().for_each(|chance| *chance = (1.0 - operator.epsilon) * *chance + floor);
    }

    /// Takes in an iteration that has this `weight` in the estimate.
    pub fn follow(&mut self, space: &Space, weight: f64, behaviour: &[f64], q: &[f64]) {
        self.priors
            .iter_mut()
            .zip(behaviour)
            .for_each(|(prior, now)| approach(prior, *now, weight));
        for row in space.states().filter(|row| space.row(*row).len() > 1) {
            let pairs = space.row(row);
            let square = mean_square_swing(
                &self.priors[pairs.clone()],
                &self.mean_q[pairs.clone()],
                &q[pairs],
            );
            approach(&mut self.variances[row.index()], square, weight.max(SLOWEST_FORGETTING));
        }
        let rate = (MEAN_Q_SPEED * weight).min(1.0);
        self.mean_q.iter_mut().zip(q).for_each(|(usual, now)| approach(usual, *now, rate));
    }
}

/// Of the gap between two different actions that are drawn from the prior. Where one action has all the weight,
/// the other is the next best, so that a ruinous action has no say.
fn mean_square_swing(priors: &[f64], usual: &[f64], q: &[f64]) -> f64 {
    let actions = || 0..q.len();
    let favourite = actions().max_by(|&a, &b| priors[a].total_cmp(&priors[b])).unwrap_or(0);
    let rival =
        actions().filter(|&action| action != favourite).max_by(|&a, &b| q[a].total_cmp(&q[b]));
    // The weight of the earlier actions, with the first two moments of their swings.
    let (mut earlier, mut sum, mut squares) = (0.0, 0.0, 0.0);
    let (mut total, mut weights) = (0.0, 0.0);
    for action in actions() {
        let prior = priors[action] + if Some(action) == rival { 1e-12 } else { 0.0 };
        let swing = (q[action] - usual[action]) - (q[favourite] - usual[favourite]);
        total += prior * f64::max(earlier * swing * swing - 2.0 * swing * sum + squares, 0.0);
        weights += prior * earlier;
        earlier += prior;
        sum += prior * swing;
        squares += prior * swing * swing;
    }
    total / weights
}
