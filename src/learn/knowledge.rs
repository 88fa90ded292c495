//! What every learner keeps, whatever its rule: Q, its visits, and the population estimate M.

use std::borrow::Cow;
use std::sync::Arc;

use super::Observation;
use super::averaging::Averaging;
use crate::basics::error::Result;
use crate::basics::random::normalise;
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
    /// The choices that it meant to make in an iteration, by pair, averaged like the estimate. Empty
    /// where the policy never needs them.
    pub(crate) usage: Vec<f64>,
    /// In a run begun with checkpoint format 1, `usage` is of all visits, and goes on being so.
    counts_all_visits: bool,
    /// What looking ahead adds to the estimate. Empty if it does not look ahead.
    trend: Vec<f64>,
    pub(super) averaging: Averaging,
}

impl Knowledge {
    pub(crate) fn new(space: Arc<Space>, estimate: Vec<f64>, averaging: Averaging) -> Self {
        let pairs = space.pair_count();
        Self {
            q: vec![0.0; pairs],
            arrivals: vec![0.0; estimate.len()],
            visits: vec![0.0; pairs],
            shared_visits: Vec::new(),
            usage: vec![0.0; if averaging.stabiliser == Stabiliser::Averaged { pairs } else { 0 }],
            estimate,
            space,
            averaging,
            counts_all_visits: false,
            trend: Vec::new(),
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
    /// The centred update keeps them less a constant.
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

    /// Whether its published policy is made from the choices that it meant to make.
    pub(crate) fn tracks_intent(&self) -> bool {
        self.averaging.stabiliser == Stabiliser::Averaged && !self.counts_all_visits
    }

    /// The population that its rewards come from.
    pub(crate) fn anticipated(&self) -> Cow<'_, [f64]> {
        if self.trend.is_empty() {
            return Cow::Borrowed(&self.estimate);
        }
        let masses = self.estimate.iter().zip(&self.trend);
        let mut ahead: Vec<f64> =
            masses.map(|(mass, trend)| f64::max(mass + trend, mass / 2.0)).collect();
        normalise(&mut ahead);
        ahead.into()
    }

    /// Turns the arrivals of outer iteration `iteration` into the next estimate.
    pub(crate) fn conclude_estimate(&mut self, iteration: u64) {
        let (weight, look) = (self.averaging.weight(iteration), self.averaging.look(iteration));
        let steps: f64 = self.arrivals.iter().sum();
        for (mass, arrivals) in self.estimate.iter_mut().zip(&self.arrivals) {
            *mass = (1.0 - weight) * *mass + weight * (arrivals / steps);
        }
        if look > 0.0 {
            let pairs = self.estimate.iter().zip(&self.arrivals);
            self.trend = pairs.map(|(mass, arrivals)| look * (arrivals / steps - mass)).collect();
        }
    }

    /// Folds in the visits that it `intended`, or else all of them, and starts counting afresh.
    pub(crate) fn conclude_visits(&mut self, iteration: u64, intended: Option<&[f64]>) {
        if self.tracks_intent() && iteration == self.averaging.warm_up {
            self.usage.fill(0.0);
        }
        let weight = self.averaging.weight(iteration);
        for (usage, visits) in self.usage.iter_mut().zip(intended.unwrap_or(&self.visits)) {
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

    pub(crate) fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("q", &self.q)?;
        out.put("estimate", &self.estimate)?;
        out.put("arrivals", &self.arrivals)?;
        out.put("visits", &self.visits)?;
        out.put("shared_visits", &self.shared_visits)?;
        out.put("trend", &self.trend)?;
        if !self.counts_all_visits {
            out.put("usage_is_intended", &())?;
        }
        out.put("usage", &self.usage)
    }

    pub(crate) fn restore(&mut self, saved: StateReader<'_>) -> Result<()> {
        self.q = saved.get("q")?;
        self.estimate = saved.get("estimate")?;
        self.arrivals = saved.get("arrivals")?;
        self.visits = saved.get("visits")?;
        self.shared_visits = saved.get("shared_visits")?;
        self.usage = saved.get("usage")?;
        self.trend = if saved.has("trend") { saved.get("trend")? } else { Vec::new() };
        self.counts_all_visits = !saved.has("usage_is_intended");
        Ok(())
    }
}
