//! What the engine asks of a layered game during a run, and when it gives advice.

use std::sync::{Arc, OnceLock};

use super::comparison::{Benchmark, Comparison};
use super::exact::{Metric, Problem, Solver};
use crate::basics::error::Result;
use crate::game::Catalogue;
use crate::game::layered::LayeredModel;
use crate::referee::{Case, Consensus, Forecast, GivenPolicy, Referee, Scored, Terms};

/// Solving for a row's value costs about as much as reading so many pairs.
const COST_OF_A_ROW: f64 = 100.0;
/// A softer policy has at most this inverse temperature, times the size of a usual choice.
const SOFT_SHARPNESS: f64 = 5.0;

pub(crate) struct LayeredReferee {
    model: Arc<LayeredModel>,
    /// Found when the first policy is judged.
    solved: OnceLock<Benchmark>,
}

impl LayeredReferee {
    pub fn new(model: Arc<LayeredModel>) -> Self {
        Self { model, solved: OnceLock::new() }
    }
}

impl Referee for LayeredReferee {
    fn distance(&self, shares: &[f64], other: &[f64]) -> f64 {
        Metric(&self.model).distance(shares, other)
    }

    fn mse(&self, shares: &[f64], other: &[f64]) -> f64 {
        Metric(&self.model).mse(shares, other)
    }

    fn measure_policy(&self, terms: &Terms, policy: &[f64]) -> Result<GivenPolicy> {
        let own =
            Comparison::of_given(Problem::of(&self.model, terms), terms, policy, &self.solved)?;
        Ok(GivenPolicy {
            measured: own.measured,
            induced: own.course.masses,
            equilibrium: own.equilibrium.map(|found| found.course.masses),
        })
    }

    fn score(&self, terms: &Terms, policy: &[f64]) -> Result<Scored> {
        let problem = Problem::of(&self.model, terms);
        Ok(problem.score(&problem.follow(policy, None)?, policy))
    }

    fn assess(&self, terms: &Terms, lead: &Consensus) -> Result<[Option<f64>; 2]> {
        let problem = Problem::of(&self.model, terms);
        let course = problem.follow(&lead.policy, None)?;
        Ok([Some(problem.exploitability(&course, &lead.policy)), None])
    }

    fn assessment_cost(&self) -> f64 {
        self.model.space.pair_count() as f64 + COST_OF_A_ROW * self.model.space.state_count() as f64
    }

    fn forecast(&self, terms: &Terms, policy: &[f64]) -> Option<Box<dyn Forecast>> {
        let exact = || ExactFlows {
            model: Arc::clone(&self.model),
            terms: terms.clone(),
            policy: policy.to_vec(),
        };
        self.model.layers.horizon().is_none().then(|| Box::new(exact()) as Box<dyn Forecast>)
    }

    fn describe_assumptions(&self, _: &Terms) -> Vec<(&'static str, String)> {
        vec![("assumptions", "the paper's theorem does not cover this kind of game".into())]
    }

    fn induced_from_estimate(&self, case: &Case<'_>) -> Option<Vec<f64>> {
        let model = &*self.model;
        let Consensus { policy, estimate, .. } = case.evidence.lead();
        let origin = model.masses(estimate);
        let problem = Problem { origin: &origin, ..Problem::of(model, case.terms) };
        let may_differ = problem.is_stationary() && model.rules.motion_reads_population();
        Some(model.compared(&may_differ.then(|| problem.follow(policy, None))?.ok()?.flows))
    }

    fn softer(&self, case: &Case<'_>) -> Option<f64> {
        let solver = Solver::new(Problem::of(&self.model, case.terms)).ok()?;
        Some((case.terms.operator.inverse_temperature / 3.0).min(SOFT_SHARPNESS / solver.choice))
    }
}

struct ExactFlows {
    model: Arc<LayeredModel>,
    terms: Terms,
    policy: Vec<f64>,
}

impl Forecast for ExactFlows {
    fn advance(&mut self, now: &[f64]) -> Result<Vec<f64>> {
        Problem::of(&self.model, &self.terms).tick_after(now, &self.policy)
    }

    fn limit(&self, now: &[f64]) -> Result<Vec<f64>> {
        let origin = self.model.masses(now);
        let problem = Problem { origin: &origin, ..Problem::of(&self.model, &self.terms) };
        Ok(problem.follow(&self.policy, None)?.flows)
    }
}
