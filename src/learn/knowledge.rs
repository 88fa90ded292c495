//! What every learner keeps, whatever its rule: Q, its visits, and the population estimate M.

use std::borrow::Cow;
use std::sync::Arc;

use super::Observation;
use super::averaging::Averaging;
use super::layered::{LayeredEstimate, OwnRows};
use crate::basics::error::{Error, Result};
use crate::basics::random::normalise;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{Space, StateId};
use crate::results::Stabiliser;

/// The furthest that a learner looks ahead, as a share of the way to its last iteration's visits.
/// Where the estimate is of flows, the choice of actions is damped too, which allows a longer look.
const LONGEST_LOOK: f64 = 0.1;
const LONGEST_LOOK_AT_FLOWS: f64 = 0.6;

/// What the estimate is made from.
#[derive(Clone, Debug)]
pub(super) enum Basis {
    /// Each iteration's arrivals, which are folded into it.
    Arrivals,
    /// The arrivals of the whole run, which come with their weights. The last state is where trips begin.
    AllArrivals,
    Flows(Box<LayeredEstimate>),
}

/// A learner's Q table, visit counts and population estimate.
///
/// In a game with [`Layers`](crate::Layers) its states are the rows, and it knows only those of its
/// own population. The states of a planning driver are those of the [`Census`](crate::Census), and
/// it has only the estimate.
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
    pub(super) basis: Basis,
    /// Whether [`Self::pool`] has been at work since this was last cleared.
    pub(crate) was_pooled: bool,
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
            basis: Basis::Arrivals,
            was_pooled: false,
        }
    }

    /// Of a learner that estimates the flows of its own `rows`.
    pub(crate) fn of_layers(space: Arc<Space>, rows: OwnRows, averaging: Averaging) -> Self {
        let basis = Basis::Flows(Box::new(LayeredEstimate::even(&space, rows)));
        let masses = vec![0.0; space.state_count()];
        let mut knowledge = Self {
            basis,
            usage: Vec::new(),
            arrivals: Vec::new(),
            ..Self::new(space, masses, averaging)
        };
        knowledge.derive_estimate();
        knowledge
    }

    /// Of a learner whose states have no actions, and whose arrivals are counted for it.
    pub(crate) fn of_arrivals(space: Arc<Space>, averaging: Averaging) -> Self {
        let masses = vec![0.0; space.state_count()];
        let mut knowledge =
            Self { basis: Basis::AllArrivals, ..Self::new(space, masses, averaging) };
        knowledge.derive_estimate();
        knowledge
    }

    /// The same, with no room for other populations' pairs.
    pub(crate) fn with_own_pairs_only(&self, rows: OwnRows) -> Self {
        let mut counts = vec![0; self.state_count()];
        rows.iter().for_each(|row| counts[row.index()] = self.space.row(row).len());
        Self::of_layers(Arc::new(Space::new(counts)), rows, self.averaging)
    }

    pub(crate) fn layered(&self) -> Option<&LayeredEstimate> {
        if let Basis::Flows(layered) = &self.basis { Some(layered) } else { None }
    }

    /// All that it estimates of the crowd: its flows, or else M.
    pub(crate) fn mean_field(&self) -> &[f64] {
        self.layered().map_or(&self.estimate, |layered| &layered.flows)
    }

    /// By pair, in proportion to the choices that it has meant to make.
    pub(crate) fn choices(&self) -> &[f64] {
        self.layered().map_or(&self.usage, |layered| &layered.flows)
    }

    /// Replaces the estimate by `mean_field`, which is the whole game's and laid out by `space`.
    #[cfg(feature = "python")]
    pub(crate) fn start_from(&mut self, space: &Space, mean_field: &[f64]) {
        match &mut self.basis {
            Basis::Flows(layered) => {
                layered.rows.copy((space, mean_field), (&self.space, &mut layered.flows));
                layered.outlook.clone_from(&layered.flows);
            }
            _ => self.estimate = mean_field.to_vec(),
        }
        self.derive_estimate();
    }

    /// Brings M up to date with what it is made from.
    pub(crate) fn derive_estimate(&mut self) {
        match &self.basis {
            Basis::Arrivals => {}
            Basis::AllArrivals => self.estimate = self.share_of_arrivals(),
            Basis::Flows(layered) => layered.fill_masses(&self.space, &mut self.estimate),
        }
    }

    /// The reverse, after a sharing rule may have changed M.
    pub(crate) fn adopt_edited_estimate(&mut self) {
        match &mut self.basis {
            Basis::Arrivals => return,
            Basis::Flows(layered) => layered.adopt_masses(&self.space, &self.estimate),
            Basis::AllArrivals => {
                if self.estimate != self.share_of_arrivals() {
                    let total: f64 = self.arrivals.iter().sum();
                    self.arrivals = self.estimate.iter().map(|mass| mass * total).collect();
                }
            }
        }
        self.derive_estimate();
    }

    /// Until a trip has been finished, nobody has set out.
    fn share_of_arrivals(&self) -> Vec<f64> {
        let mut shares = self.arrivals.clone();
        if let Some(waiting) = shares.last_mut().filter(|waiting| **waiting == 0.0) {
            *waiting = 1.0;
        }
        normalise(&mut shares);
        shares
    }

    /// For an agent that keeps no table.
    pub(crate) fn drop_values(&mut self) {
        self.q = Vec::new();
        if matches!(self.basis, Basis::Arrivals) {
            self.usage = vec![0.0; self.visits.len()];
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

    /// The same, for a sharing rule to update. It must still sum to 1 afterwards, in each layer.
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

    /// Ends outer iteration `iteration`, in which it meant to make the `intended` visits, or else all.
    /// An estimate that `moves_each_step` is left as it is.
    pub(crate) fn conclude(
        &mut self,
        iteration: u64,
        intended: Option<&[f64]>,
        moves_each_step: bool,
    ) {
        match self.basis {
            Basis::Arrivals => {
                if !moves_each_step {
                    self.conclude_estimate(iteration);
                }
                self.conclude_visits(iteration, intended);
            }
            Basis::AllArrivals => {}
            Basis::Flows(_) if self.visits.iter().all(|visits| *visits == 0.0) => {}
            Basis::Flows(_) => {
                let mut policy = intended.unwrap_or(&self.visits).to_vec();
                self.space.states().for_each(|row| normalise(&mut policy[self.space.row(row)]));
                self.conclude_flows(iteration, &policy);
            }
        }
    }

    /// Shares each visit among the actions by `policy`, which has the same mean as counting the
    /// pairs and less noise.
    pub(super) fn conclude_flows(&mut self, iteration: u64, policy: &[f64]) {
        if let Basis::Flows(layered) = &mut self.basis {
            let look = self.averaging.look(iteration, LONGEST_LOOK_AT_FLOWS);
            layered.fold(&self.space, &self.visits, policy, self.averaging.weight(iteration), look);
        }
        self.derive_estimate();
        self.visits.fill(0.0);
        self.shared_visits.fill(0.0);
    }

    /// Turns the arrivals of outer iteration `iteration` into the next estimate.
    pub(super) fn conclude_estimate(&mut self, iteration: u64) {
        let (weight, look) =
            (self.averaging.weight(iteration), self.averaging.look(iteration, LONGEST_LOOK));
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
    pub(super) fn conclude_visits(&mut self, iteration: u64, intended: Option<&[f64]>) {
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
        if let Some(layered) = self.layered() {
            out.put("flows", &layered.flows)?;
            out.put("outlook", &layered.outlook)?;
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
        if let Basis::Flows(layered) = &mut self.basis {
            layered.flows = saved.get("flows")?;
            layered.outlook = saved.get("outlook")?;
        }
        let flows = self.layered().map_or(self.visits.len(), |layered| layered.flows.len());
        if [self.visits.len(), flows] != [self.space.pair_count(); 2]
            || self.estimate.len() != self.state_count()
        {
            return Err(Error::input("its learners do not fit the scenario"));
        }
        self.derive_estimate();
        Ok(())
    }
}
