//! A game with one table of states, with its solver, and what they say of any policy.

use std::sync::Arc;

use super::solver::TableSolver;
use crate::basics::figure::finite;
use crate::basics::policy::uniform_policy;
use crate::game::{Catalogue, Model};
use crate::learn::Group;
use crate::referee::exact::{Assessment, Equilibrium, Guess, Problem, count_stationary};
use crate::referee::measurements::{Gap, PolicyFault, PolicyMeasurements};
use crate::referee::terms::{Detail, Terms};
use crate::results::{Feedback, PolicySummary, Reference, Untrained};

/// Populations here are by state.
#[derive(Clone)]
pub(crate) struct TableGame {
    pub model: Arc<Model>,
    pub solver: Arc<dyn TableSolver>,
}

/// A policy beside its nearest equilibrium.
pub(super) struct Comparison<'a> {
    pub policy: &'a [f64],
    pub assessment: Assessment,
    /// The referee's best attempt, found or not.
    pub attempt: Equilibrium,
}

impl Comparison<'_> {
    pub fn equilibrium(&self) -> Option<&Equilibrium> {
        Some(&self.attempt).filter(|attempt| attempt.converged())
    }

    pub fn induced(&self) -> &[f64] {
        &self.assessment.induced.population
    }
}

impl TableGame {
    /// The equilibrium problem that `group` is trying to solve.
    pub fn problem(&self, terms: &Terms, group: &Group) -> Problem<'_> {
        Problem::new(&self.model, terms.operator, self.solver.backup(group.backup))
    }

    pub(super) fn state_distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        self.solver.distance(&self.model.compared(masses), &self.model.compared(other))
    }

    /// With no `estimate`, the equilibrium is sought near the policy's own population. `start`
    /// decides between several of those.
    pub(super) fn compare<'a>(
        &self,
        problem: &Problem<'_>,
        policy: &'a [f64],
        q: &[f64],
        estimate: Option<&[f64]>,
        start: &[f64],
    ) -> Comparison<'a> {
        let assessment = problem.assess(policy, q, start);
        let induced = &assessment.induced.population[..];
        let guess = match estimate {
            Some(population) => Guess { population, policy, crowd: start },
            None => Guess { population: induced, policy, crowd: induced },
        };
        let attempt = self.solver.nearest(problem, guess);
        Comparison { policy, assessment, attempt }
    }

    /// Of a policy that acts at random.
    pub(super) fn untrained(&self, terms: &Terms) -> Assessment {
        self.problem(terms, terms.lead()).assess(
            &uniform_policy(&self.model.space),
            &[],
            &self.model.start,
        )
    }

    /// The lead group's `policy`, which leads to `induced`, against the equilibrium `found`.
    pub(super) fn regret(
        &self,
        terms: &Terms,
        policy: &[f64],
        induced: &[f64],
        found: &Equilibrium,
    ) -> Option<PolicySummary> {
        let faults = (!self.model.is_undiscounted())
            .then(|| self.problem(terms, terms.lead()).policy_faults(policy, found))?;
        Some(PolicySummary {
            wrong_decisions: finite(faults.wrong_decisions)?,
            excess_regret: finite(faults.excess_regret)?,
            induced_vs_equilibrium: finite(self.state_distance(induced, &found.population))?,
        })
    }

    /// A policy that leads in circles ends no trip, and wastes all that it spends.
    pub(super) fn policy_gap(&self, induced: &[f64]) -> Option<f64> {
        let gap = self.solver.relative_gap(&self.model, induced)?;
        let ends_trips = induced.last().is_some_and(|between_trips| *between_trips > 0.0);
        Some(finite(gap).filter(|_| ends_trips).unwrap_or(1.0))
    }

    pub(super) fn policy_measurements(
        &self,
        terms: &Terms,
        own: &Comparison<'_>,
        untrained: &Assessment,
        detail: Detail,
    ) -> PolicyMeasurements {
        let Assessment { induced, exploitability, .. } = &own.assessment;
        let most = self.problem(terms, terms.lead()).most_exploitability(untrained.exploitability);
        let regret = || self.regret(terms, own.policy, own.induced(), own.equilibrium()?);
        let untrained_distance = |found: &Equilibrium| {
            finite(self.state_distance(&untrained.induced.population, &found.population))
        };
        PolicyMeasurements {
            induced: self.model.compared(own.induced()),
            induced_is_unique: induced.is_unique,
            induced_found: match induced.is_unique || detail == Detail::Lean {
                true => 1,
                false => count_stationary(&self.model, own.policy, own.induced()),
            },
            exploitability: finite(*exploitability),
            is_plainly_exploitable: *exploitability > most,
            fault: match self.policy_gap(own.induced()) {
                Some(gap) => PolicyFault::RelativeGap(Gap { value: Some(gap), noise: 0.0 }),
                None => PolicyFault::Regret(regret()),
            },
            reference: self.reference(terms, &own.attempt, detail),
            untrained: Untrained {
                estimate_vs_equilibrium: own.equilibrium().and_then(untrained_distance),
                exploitability: finite(untrained.exploitability),
            },
        }
    }

    /// The figures of the referee's best attempt, without the theorem's assumptions.
    pub fn reference(&self, terms: &Terms, attempt: &Equilibrium, detail: Detail) -> Reference {
        let problem = self.problem(terms, terms.lead());
        let found = Some(attempt).filter(|attempt| attempt.converged());
        let studied = found.filter(|_| detail == Detail::Full && !self.model.has_flows());
        let is_live = terms.lead().feedback == Feedback::Live;
        let distance_to_finite_crowd =
            |found: &Equilibrium| {
                Some(self.state_distance(
                    &problem.finite_crowd(found, terms.vehicles)?,
                    &found.population,
                ))
            };
        Reference {
            converged: attempt.converged(),
            residual: finite(attempt.residual),
            exploitability: found.and_then(|found| {
                finite(problem.assess(&found.policy, &found.q, &found.population).exploitability)
            }),
            assumptions: None,
            others_found: studied.and_then(|found| problem.count_others(found)),
            softness_is_default: terms.has_usual_softness(),
            distance_to_nash: studied
                .filter(|_| terms.has_usual_softness())
                .and_then(|found| problem.distance_to_nash(found)),
            distance_to_finite_crowd: studied
                .filter(|_| is_live)
                .and_then(distance_to_finite_crowd),
        }
    }
}
