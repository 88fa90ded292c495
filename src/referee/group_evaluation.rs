//! One group of learners, with the equilibrium that it is measured against.

use super::evidence::{Consensus, Entry, GroupEvidence, Terms};
use super::exact::Guess;
use super::group_score::GroupScore;
use crate::basics::figure::finite;
use crate::learn::Group;
use crate::referee::exact::{Assessment, Equilibrium, mse};
use crate::results::{GroupRow, GroupSummary};

pub(super) struct GroupEvaluation<'a> {
    terms: &'a Terms,
    index: usize,
    pub group: &'a Group,
    pub consensus: &'a Consensus,
    /// The referee's best attempt, found or not.
    pub attempt: Equilibrium,
    /// The equilibrium by map position, if one was found.
    pub target: Option<Vec<f64>>,
    pub assessment: Assessment,
}

impl<'a> GroupEvaluation<'a> {
    /// `census` decides between several stationary populations of its policy.
    pub fn new(terms: &'a Terms, index: usize, consensus: &'a Consensus, census: &[f64]) -> Self {
        let group = &terms.groups[index];
        let problem = terms.problem(group);
        let guess =
            Guess { population: &consensus.estimate, policy: &consensus.policy, crowd: census };
        let attempt = terms.referee.nearest(&problem, guess);
        let target = attempt.converged().then(|| terms.model.by_map_position(&attempt.population));
        Self {
            terms,
            index,
            group,
            consensus,
            attempt,
            target,
            assessment: problem.assess(&consensus.policy, &consensus.q, census),
        }
    }

    pub fn equilibrium(&self) -> Option<&Equilibrium> {
        Some(&self.attempt).filter(|attempt| attempt.converged())
    }

    /// The distance and the MSE from the equilibrium, of masses by map position.
    pub fn errors(&self, masses: &[f64]) -> (Option<f64>, Option<f64>) {
        self.target
            .as_ref()
            .map(|target| (self.terms.referee.distance(masses, target), mse(masses, target)))
            .unzip()
    }

    /// The same, of masses by state.
    pub fn state_errors(&self, masses: &[f64]) -> (Option<f64>, Option<f64>) {
        self.errors(&self.terms.model.by_map_position(masses))
    }

    /// How many steps' worth of visits one learner's estimate rests on after `iterations`.
    pub fn effective_steps(&self, iterations: u64) -> f64 {
        match self.group.estimate_rate {
            Some(rate) => f64::min(2.0 / rate, iterations as f64 * self.terms.steps as f64),
            None => self.terms.steps as f64 * self.group.averaging.effective_iterations(iterations),
        }
    }

    pub fn summary(&self, evidence: &GroupEvidence) -> GroupSummary {
        let score = GroupScore {
            errors: self.state_errors(&self.consensus.estimate),
            learner_errors: evidence.estimates.iter().map(|one| self.state_errors(one)).collect(),
            exploitability: finite(self.assessment.exploitability),
            spread: self.consensus.spread,
            numbers_communicated: evidence.numbers_communicated,
        };
        score.summary(self.group)
    }

    pub fn history(&self, history: &[Entry]) -> Vec<GroupRow> {
        let rows = history.iter().map(|entry| {
            let (iteration, (estimate_vs_equilibrium, mse)) =
                (entry.iteration + 1, self.errors(&entry.estimates[self.index]));
            let (group, samples) =
                (self.group.name.clone(), iteration.saturating_mul(self.terms.steps));
            GroupRow {
                group,
                iteration,
                samples,
                mse,
                estimate_vs_equilibrium,
                spread: entry.spreads[self.index],
            }
        });
        rows.collect()
    }
}
