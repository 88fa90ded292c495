//! What it takes to referee a kind of game, and a run as the checks and the advice see it.

use super::evidence::{Consensus, Evidence};
use super::exact::mse;
use super::measurements::{DayFigures, GivenPolicy, Measurements, Scored};
use super::remedy::Advice;
use super::settling::Forecast;
use super::terms::Terms;
use crate::basics::error::Result;
use crate::results::{Assumptions, Checks};

pub(crate) trait Referee: Send + Sync {
    /// Between two compared populations.
    fn distance(&self, masses: &[f64], other: &[f64]) -> f64;

    fn mse(&self, masses: &[f64], other: &[f64]) -> f64 {
        mse(masses, other)
    }

    /// `policy` is by pair.
    fn measure_policy(&self, terms: &Terms, policy: &[f64]) -> Result<GivenPolicy>;

    /// The same with no search for an equilibrium.
    fn score(&self, terms: &Terms, policy: &[f64]) -> Result<Scored>;

    /// The exploitability and the Q gap of what the lead group has published during a run.
    fn assess(&self, _: &Terms, _: &Consensus) -> Result<[Option<f64>; 2]> {
        Ok([None, None])
    }

    /// What that costs, in steps of a learner.
    fn assessment_cost(&self) -> f64 {
        f64::INFINITY
    }

    /// Whether an equilibrium has one population to compare with. If not, the verdict rests on the relative gap.
    fn has_reference(&self) -> bool {
        true
    }

    /// Why a run did not pass and what to try, if the usual causes do not apply to this game.
    fn advice(&self, _: &Checks, _: &Case<'_>) -> Option<Advice> {
        None
    }

    /// Those of the compared link flows of an iteration, where the history shows them.
    fn day(&self, _: &Terms, _iteration: u64, _masses: &[f64]) -> Option<DayFigures> {
        None
    }

    /// Refuses a game that makes no sense among a learner's estimate.
    fn check_at(&self, _estimate: &[f64]) -> Result<()> {
        Ok(())
    }

    /// Where a crowd that follows `policy` goes. `None` if it soon forgets where it was, as it does
    /// with each episode or trip.
    fn forecast(&self, _: &Terms, _policy: &[f64]) -> Option<Box<dyn Forecast>> {
        None
    }

    /// Whether a run can be measured many times over in a moment.
    fn is_quick(&self) -> bool {
        false
    }

    /// In proportion to the samples that the lead group's estimate rests on after `iterations`.
    fn effective_samples(&self, terms: &Terms, iterations: u64) -> f64 {
        terms.lead().averaging.effective_iterations(iterations)
    }

    /// The theorem's assumptions at the equilibrium near `guess`, where the theorem covers the game.
    fn assumptions(&self, _: &Terms, _guess: &[f64]) -> Option<Assumptions> {
        None
    }

    /// Labelled lines for `qmi check`, on whether the theorem covers the game.
    fn describe_assumptions(&self, terms: &Terms) -> Vec<(&'static str, String)>;

    /// How many parts the game has that no vehicle can leave.
    fn separate_parts(&self) -> usize {
        1
    }

    /// Where the final policy leads from the estimate, compared, if that may not be where it led the crowd.
    fn induced_from_estimate(&self, _: &Case<'_>) -> Option<Vec<f64>> {
        None
    }

    /// An inverse temperature at which the learner has a better chance. `None` if the reference is
    /// the same whatever the policy.
    fn softer(&self, _: &Case<'_>) -> Option<f64> {
        None
    }
}

/// All that is known of a finished run.
#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    pub referee: &'a dyn Referee,
    pub terms: &'a Terms,
    pub evidence: &'a Evidence,
    pub measured: &'a Measurements,
}

impl Case<'_> {
    /// The lead group's, compared.
    pub fn estimate(&self) -> &[f64] {
        &self.evidence.groups[0].estimate
    }

    /// The settled census, compared.
    pub fn crowd(&self) -> Vec<f64> {
        self.terms.game.compared(&self.evidence.settled.population)
    }

    pub fn estimate_vs_crowd(&self) -> f64 {
        self.referee.distance(self.estimate(), &self.crowd())
    }

    /// From compared `masses` to the equilibrium of the group with this number.
    pub fn vs_equilibrium(&self, group: usize, masses: &[f64]) -> Option<f64> {
        Some(self.referee.distance(masses, self.measured.groups[group].equilibrium.as_ref()?))
    }

    /// A group's mean Nash gap beyond the equilibrium's own exploitability, as a share of what is at stake.
    pub fn excess_gap(&self, group: usize) -> Option<f64> {
        let policy = &self.measured.policy;
        let excess = self.evidence.groups[group].gains.nash_gaps.first()?.mean
            - policy.reference.exploitability?;
        let at_stake = policy.at_stake?;
        Some(if excess > 0.0 { (excess / at_stake).min(f64::MAX) } else { 0.0 })
    }

    pub fn mse(&self, group: usize, masses: &[f64]) -> Option<f64> {
        Some(self.referee.mse(masses, self.measured.groups[group].equilibrium.as_ref()?))
    }
}
