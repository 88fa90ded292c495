//! What every learner keeps, whatever its rule: Q, its visits, and the population estimate M.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Observation;
use crate::persist::persist;
use crate::policy::Operator;
use crate::space::{Space, StateId};

/// What becomes of the estimate at the end of an outer iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Stabiliser {
    /// The iteration's visit frequencies replace it, as in the paper.
    Plain,
    /// They are folded into it with weight 2/(k+2).
    Averaged,
}

impl Stabiliser {
    /// The weight of iteration `k`, counted from 0, in the estimate that follows it.
    pub fn weight(self, iteration: u64) -> f64 {
        match self {
            Self::Plain => 1.0,
            Self::Averaged => 2.0 / (iteration as f64 + 2.0),
        }
    }

    /// How many iterations' worth of samples the estimate rests on after `iterations` of them:
    /// one over the sum of their squared weights.
    pub fn effective_iterations(self, iterations: u64) -> f64 {
        let k = iterations as f64;
        match self {
            Self::Plain => 1.0,
            Self::Averaged => 1.5 * k * (k + 1.0) / (2.0 * k + 1.0),
        }
    }
}

/// A learner's Q table, visit counts and population estimate.
#[derive(Clone, Debug)]
pub struct Knowledge {
    pub(crate) space: Arc<Space>,
    pub(crate) q: Vec<f64>,
    /// The paper's M, frozen for the length of an outer iteration.
    pub(crate) estimate: Vec<f64>,
    /// This iteration's arrivals by state. With β = 1/(t+1), the running M is their share.
    pub(crate) arrivals: Vec<f64>,
    /// This iteration's visits by pair.
    pub(crate) visits: Vec<f64>,
    /// `visits` as they were after the last exchange with other learners. Empty until the first.
    pub(crate) shared_visits: Vec<f64>,
    /// Visits per iteration by pair, averaged like the estimate. Empty under [`Stabiliser::Plain`].
    pub(crate) usage: Vec<f64>,
    stabiliser: Stabiliser,
}

persist!(Knowledge: q, estimate, arrivals, visits, shared_visits, usage);

impl Knowledge {
    pub(crate) fn new(space: Arc<Space>, estimate: Vec<f64>, stabiliser: Stabiliser) -> Self {
        let pairs = space.pair_count();
        Self {
            q: vec![0.0; pairs],
            arrivals: vec![0.0; estimate.len()],
            visits: vec![0.0; pairs],
            shared_visits: Vec::new(),
            usage: vec![0.0; if stabiliser == Stabiliser::Averaged { pairs } else { 0 }],
            estimate,
            space,
            stabiliser,
        }
    }

    /// How many states there are.
    pub fn state_count(&self) -> usize {
        self.space.state_count()
    }

    /// The population estimate M, by state.
    pub fn estimate(&self) -> &[f64] {
        &self.estimate
    }

    /// The same, for a sharing rule to update. It must still sum to 1 afterwards.
    pub fn estimate_mut(&mut self) -> &mut [f64] {
        &mut self.estimate
    }

    /// How often each action has been taken in `state` in this outer iteration.
    pub fn visits(&self, state: StateId) -> &[f64] {
        &self.visits[self.space.row(state)]
    }

    /// The value of each action that is legal in `state`.
    #[inline]
    pub fn values(&self, state: StateId) -> &[f64] {
        &self.q[self.space.row(state)]
    }

    /// The same, to update.
    #[inline]
    pub fn values_mut(&mut self, state: StateId) -> &mut [f64] {
        &mut self.q[self.space.row(state)]
    }

    /// Before a loop, this lets one bounds check serve every table.
    #[inline(always)]
    pub(crate) fn assert_size(&self, states: usize, pairs: usize) {
        assert!(
            self.q.len() == pairs && self.visits.len() == pairs && self.arrivals.len() == states
        );
    }

    /// The M update of Algorithm 1.
    #[inline(always)]
    pub(crate) fn count(&mut self, seen: Observation) {
        self.visits[seen.pair] += 1.0;
        self.arrivals[seen.next_state.index()] += 1.0;
    }

    /// Turns the visits of outer iteration `iteration` into the next estimate.
    pub(crate) fn conclude(&mut self, iteration: u64) {
        let weight = self.stabiliser.weight(iteration);
        let steps: f64 = self.arrivals.iter().sum();
        for (mass, arrivals) in self.estimate.iter_mut().zip(&self.arrivals) {
            *mass = (1.0 - weight) * *mass + weight * (arrivals / steps);
        }
        for (usage, visits) in self.usage.iter_mut().zip(&self.visits) {
            *usage = (1.0 - weight) * *usage + weight * visits;
        }
        self.forget_visits();
    }

    pub(crate) fn forget_visits(&mut self) {
        self.arrivals.fill(0.0);
        self.visits.fill(0.0);
        self.shared_visits.fill(0.0);
    }

    /// The first pair whose value has diverged or is not a number.
    pub(crate) fn first_unbounded(&self) -> Option<usize> {
        self.q.iter().position(|value| value.is_nan() || value.abs() > 1e150)
    }

    pub(crate) fn rescale_estimate(&mut self, scale: f64) {
        self.estimate.iter_mut().for_each(|mass| *mass *= scale);
    }

    /// The policy that goes with the estimate, after `iterations` outer iterations.
    ///
    /// An averaged M is the population of the averaged behaviour, not of the latest Q, whose policy
    /// may swing from one iteration to the next. So under averaging each action gets its share of
    /// the visits, and the operator's choice counts as one visit more, for states never seen.
    pub(crate) fn policy(&self, operator: Operator, values: &[f64], iterations: u64) -> Vec<f64> {
        let mut policy = operator.policy(&self.space, values);
        if self.stabiliser == Stabiliser::Averaged {
            let scale = self.stabiliser.effective_iterations(iterations);
            for row in self.space.states().map(|state| self.space.row(state)) {
                let total = 1.0 + scale * self.usage[row.clone()].iter().sum::<f64>();
                for pair in row {
                    policy[pair] = (policy[pair] + scale * self.usage[pair]) / total;
                }
            }
        }
        policy
    }
}
