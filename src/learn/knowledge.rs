//! What every learner keeps, whatever its rule: Q, its visits, and the population estimate M.

use std::sync::Arc;

use super::Observation;
use crate::basics::error::Result;
use crate::basics::policy::uniform_policy;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{Space, StateId};
use crate::results::Stabiliser;

/// A learner's Q table, visit counts and population estimate.
#[derive(Clone, Debug)]
pub struct Knowledge {
    pub(crate) space: Arc<Space>,
    /// Empty for an agent that keeps no table.
    pub(crate) q: Vec<f64>,
    /// The paper's M, frozen for the length of an outer iteration.
    pub(crate) estimate: Vec<f64>,
    /// This iteration's arrivals by state. With β = 1/(t+1), the running M is their share.
    pub(crate) arrivals: Vec<f64>,
    /// This iteration's visits by pair.
    pub(crate) visits: Vec<f64>,
    /// `visits` as they were after the last exchange with other learners. Empty until the first.
    pub(crate) shared_visits: Vec<f64>,
    /// Visits per iteration by pair, averaged like the estimate. Empty where the policy
    /// never needs them.
    pub(crate) usage: Vec<f64>,
    stabiliser: Stabiliser,
}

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

    /// For an agent that keeps no table.
    pub(crate) fn without_values(self) -> Self {
        Self { q: Vec::new(), usage: vec![0.0; self.visits.len()], ..self }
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

    /// The value of each action that is legal in `state`. Empty for an [`Agent`](super::Agent).
    #[inline]
    pub fn values(&self, state: StateId) -> &[f64] {
        self.q.get(self.space.row(state)).unwrap_or_default()
    }

    /// The same, to update.
    #[inline]
    pub fn values_mut(&mut self, state: StateId) -> &mut [f64] {
        self.q.get_mut(self.space.row(state)).unwrap_or_default()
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
        self.conclude_visits(iteration);
    }

    /// The same, for a rule that moves its estimate on every step instead.
    pub(crate) fn conclude_visits(&mut self, iteration: u64) {
        let weight = self.stabiliser.weight(iteration);
        for (usage, visits) in self.usage.iter_mut().zip(&self.visits) {
            *usage = (1.0 - weight) * *usage + weight * visits;
        }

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

    /// The policy that goes with the estimate after `iterations` outer iterations, given the one that
    /// the learner would follow now, if it says.
    ///
    /// An averaged M is the population of the averaged behaviour, not of the latest policy, which may
    /// swing from one iteration to the next. So under averaging each action gets its share of the
    /// visits, and the latest policy counts as one visit more, for states never seen.
    pub(crate) fn policy(&self, latest: Option<Vec<f64>>, iterations: u64) -> Vec<f64> {
        let mut policy = match latest {
            Some(latest) if self.stabiliser == Stabiliser::Plain => return latest,
            latest => latest.unwrap_or_else(|| uniform_policy(&self.space)),
        };
        let scale = self.stabiliser.effective_iterations(iterations);
        for row in self.space.states().map(|state| self.space.row(state)) {
            let total = 1.0 + scale * self.usage[row.clone()].iter().sum::<f64>();
            for pair in row {
                policy[pair] = (policy[pair] + scale * self.usage[pair]) / total;
            }
        }
        policy
    }

    pub(crate) fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("q", &self.q)?;
        out.put("estimate", &self.estimate)?;
        out.put("arrivals", &self.arrivals)?;
        out.put("visits", &self.visits)?;
        out.put("shared_visits", &self.shared_visits)?;
        out.put("usage", &self.usage)
    }

    pub(crate) fn restore(&mut self, saved: StateReader<'_>) -> Result<()> {
        self.q = saved.get("q")?;
        self.estimate = saved.get("estimate")?;
        self.arrivals = saved.get("arrivals")?;
        self.visits = saved.get("visits")?;
        self.shared_visits = saved.get("shared_visits")?;
        self.usage = saved.get("usage")?;
        Ok(())
    }
}
