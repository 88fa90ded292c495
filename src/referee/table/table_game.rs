//! A game with one table of states, with its solver, and what they say of any policy.

use std::sync::{Arc, OnceLock};

use super::solver::{Populations, TableSolver};
use crate::basics::figure::finite;
use crate::basics::policy::uniform_policy;
use crate::game::{Catalogue, Model};
use crate::learn::Group;
use crate::referee::evidence::Consensus;
use crate::referee::exact::{
    Assessment, Equilibrium, Guess, Problem, Yardstick, count_distinct, count_stationary,
};
use crate::referee::measurements::{Gap, PolicyFault, PolicyMeasurements, Score};
use crate::referee::terms::{Detail, Terms};
use crate::results::{Feedback, PolicySummary, Reference, Untrained};

/// Populations here are by state.
#[derive(Clone)]
pub(crate) struct TableGame {
    pub model: Arc<Model>,
    pub solver: Arc<dyn TableSolver>,
    /// Found when the first policy is judged. The best attempt stands for them if none converged.
    pub(super) benchmarks: Arc<OnceLock<Vec<Benchmark>>>,
}

/// The referee's attempt at an equilibrium, with what is worked out of it when first needed.
pub(super) struct Benchmark {
    pub attempt: Equilibrium,
    yardstick: OnceLock<Option<Yardstick>>,
    pub reference: OnceLock<Reference>,
}

impl Benchmark {
    pub fn new(attempt: Equilibrium) -> Self {
        Self { attempt, yardstick: OnceLock::new(), reference: OnceLock::new() }
    }

    pub fn equilibrium(&self) -> Option<&Equilibrium> {
        Some(&self.attempt).filter(|attempt| attempt.converged())
    }
}

/// A policy beside its nearest equilibrium.
pub(super) struct Comparison<'a> {
    pub policy: &'a [f64],
    pub assessment: Assessment,
    pub benchmark: Benchmark,
}

impl Comparison<'_> {
    pub fn equilibrium(&self) -> Option<&Equilibrium> {
        self.benchmark.equilibrium()
    }

    pub fn induced(&self) -> &[f64] {
        &self.assessment.induced.population
    }
}

impl TableGame {
    pub fn new(model: Arc<Model>, solver: Arc<dyn TableSolver>) -> Self {
        Self { model, solver, benchmarks: Arc::default() }
    }

    /// The equilibrium problem that `group` is trying to solve.
    pub fn problem(&self, terms: &Terms, group: &Group) -> Problem<'_> {
        Problem::new(&self.model, terms.operator, self.solver.backup(group.backup))
    }

    pub(super) fn state_distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        self.solver.distance(&self.model.compared(masses), &self.model.compared(other))
    }

    /// The equilibrium is sought near `estimate`. `start` decides between the policy's own populations.
    pub(super) fn compare<'a>(
        &self,
        problem: &Problem<'_>,
        own: &'a Consensus,
        start: &[f64],
    ) -> Comparison<'a> {
        let Consensus { policy, q, estimate, .. } = own;
        let attempt =
            self.solver.nearest(problem, Guess { population: estimate, policy, crowd: start });
        Comparison {
            policy,
            assessment: problem.assess(policy, q, start),
            benchmark: Benchmark::new(attempt),
        }
    }

    /// A trip's return is its cost, which does not carry on into the next.
    pub fn score_of(&self, assessment: &Assessment) -> Score {
        let own = &assessment.induced.population[..];
        let mean_return = match self
            .solver
            .flows(&self.model, Populations { own, crowd: None, equilibrium: None })
        {
            Some(flows) => -flows.summary.mean_trip_cost.unwrap_or(f64::NAN),
            None => assessment.mean_return,
        };
        Score::new(assessment.exploitability, mean_return)
    }

    /// Of a policy that acts at random.
    pub(super) fn untrained(&self, terms: &Terms) -> Assessment {
        self.problem(terms, terms.lead()).assess(
            &uniform_policy(&self.model.space),
            &[],
            &self.model.start,
        )
    }

    /// `None` if it is no equilibrium, or if the game has trips.
    fn yardstick<'a>(&self, terms: &Terms, benchmark: &'a Benchmark) -> Option<&'a Yardstick> {
        let found = benchmark.equilibrium().filter(|_| !self.model.is_undiscounted())?;
        let make = || {
            let problem = self.problem(terms, terms.lead());
            let own = problem.assess(&found.policy, &[], &found.population).exploitability;
            problem.yardstick(&found.policy, &found.population, own).ok()
        };
        benchmark.yardstick.get_or_init(make).as_ref()
    }

    /// The lead group's `policy`, against `benchmark`.
    pub(super) fn regret(
        &self,
        terms: &Terms,
        policy: &[f64],
        own: &Assessment,
        benchmark: &Benchmark,
    ) -> Option<PolicySummary> {
        let off_by = self.state_distance(&own.induced.population, &benchmark.attempt.population);
        if self.model.is_undiscounted() {
            return benchmark.equilibrium().map(|_| PolicySummary::of_flows(off_by));
        }
        self.yardstick(terms, benchmark)?.measure(policy, &[own.exploitability], off_by)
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
        policy: &[f64],
        [own, untrained]: [&Assessment; 2],
        benchmark: &Benchmark,
        detail: Detail,
    ) -> PolicyMeasurements {
        let problem = self.problem(terms, terms.lead());
        let induced = &own.induced.population[..];
        let score = self.score_of(own);
        let untrained_distance = |found: &Equilibrium| {
            finite(self.state_distance(&untrained.induced.population, &found.population))
        };
        PolicyMeasurements {
            induced: self.model.compared(induced),
            induced_is_unique: own.induced.is_unique,
            induced_found: match (own.induced.is_unique, detail) {
                (true, _) => 1,
                (false, Detail::Lean) => 0,
                (false, Detail::Full) => count_stationary(&self.model, policy, induced),
            },
            score,
            by_population: Vec::new(),
            at_stake: match self.yardstick(terms, benchmark) {
                Some(yardstick) => yardstick.at_stake(),
                None if self.model.is_undiscounted() => score.mean_return.map(f64::abs),
                None => problem
                    .yardstick(policy, induced, own.exploitability)
                    .ok()
                    .and_then(|own| own.at_stake()),
            },
            is_plainly_exploitable: own.exploitability
                > problem.most_exploitability(untrained.exploitability),
            fault: match self.policy_gap(induced) {
                Some(gap) => PolicyFault::RelativeGap(Gap { value: Some(gap), noise: 0.0 }),
                None => PolicyFault::Regret(self.regret(terms, policy, own, benchmark)),
            },
            reference: *benchmark
                .reference
                .get_or_init(|| self.reference(terms, &problem, &benchmark.attempt, detail)),
            untrained: Untrained {
                estimate_vs_equilibrium: benchmark.equilibrium().and_then(untrained_distance),
                exploitability: finite(untrained.exploitability),
            },
        }
    }

    fn count_others(&self, problem: &Problem<'_>, found: &Equilibrium) -> Option<u32> {
        let others: Vec<Vec<f64>> = match self.benchmarks.get().filter(|_| problem.is_searched()) {
            Some(known) => {
                known.iter().filter_map(|one| Some(one.equilibrium()?.population.clone())).collect()
            }
            None => self
                .solver
                .others(problem, found)?
                .into_iter()
                .map(|other| other.population)
                .collect(),
        };
        Some(count_distinct(&found.population, others.into_iter()) - 1)
    }

    /// The figures of the referee's best attempt, without the theorem's assumptions.
    pub fn reference(
        &self,
        terms: &Terms,
        problem: &Problem<'_>,
        attempt: &Equilibrium,
        detail: Detail,
    ) -> Reference {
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
                finite(problem.assess(&found.policy, &[], &found.population).exploitability)
            }),
            assumptions: None,
            others_found: studied.and_then(|found| self.count_others(problem, found)),
            softness_is_default: terms.has_usual_softness(),
            distance_to_nash: studied
                .filter(|_| terms.has_usual_softness())
                .and_then(|found| self.solver.distance_to_nash(problem, found)),
            distance_to_finite_crowd: studied
                .filter(|_| is_live)
                .and_then(distance_to_finite_crowd),
        }
    }
}
