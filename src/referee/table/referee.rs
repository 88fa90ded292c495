//! What the engine asks of a game with one table during a run, and when it gives advice.

use std::sync::Arc;

use super::table_game::TableGame;
use crate::basics::error::Result;
use crate::game::{Catalogue, Chain, Model};
use crate::referee::evidence::Consensus;
use crate::referee::exact::{Guess, Parts, induced};
use crate::referee::measurements::{GivenPolicy, Scored};
use crate::referee::role::{Case, Referee};
use crate::referee::settling::Forecast;
use crate::referee::terms::Terms;
use crate::results::{Assumptions, Stabiliser, Stability};

/// Solving for a state's value costs about as much as reading so many transitions.
const COST_OF_A_STATE: f64 = 100.0;

impl Referee for TableGame {
    fn distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        self.solver.distance(masses, other)
    }

    fn measure_policy(&self, terms: &Terms, policy: &[f64]) -> Result<GivenPolicy> {
        Ok(self.measure_given(terms, policy))
    }

    fn score(&self, terms: &Terms, policy: &[f64]) -> Result<Scored> {
        let own = self.problem(terms, terms.lead()).assess(policy, &[], &self.model.start);
        Ok(Scored {
            score: self.score_of(&own),
            by_population: Vec::new(),
            best_values: own.best_values,
            induced: own.induced.population,
        })
    }

    fn assess(&self, terms: &Terms, lead: &Consensus) -> Result<[Option<f64>; 2]> {
        let assessed =
            self.problem(terms, terms.lead()).assess(&lead.policy, &lead.q, &lead.estimate);
        Ok([Some(assessed.exploitability), Some(assessed.q_gap)])
    }

    fn assessment_cost(&self) -> f64 {
        self.model.successors.len() as f64 + COST_OF_A_STATE * self.model.state_count() as f64
    }

    fn check_at(&self, estimate: &[f64]) -> Result<()> {
        self.model.check_at(estimate)
    }

    fn forecast(&self, _: &Terms, policy: &[f64]) -> Option<Box<dyn Forecast>> {
        Some(Box::new(ExactChain {
            model: Arc::clone(&self.model),
            policy: policy.to_vec(),
            chain: None,
        }))
    }

    fn is_quick(&self) -> bool {
        self.model.is_small()
    }

    fn effective_samples(&self, terms: &Terms, iterations: u64) -> f64 {
        Self::effective_steps(terms, iterations)
    }

    fn assumptions(&self, terms: &Terms, guess: &[f64]) -> Option<Assumptions> {
        let problem = self.problem(terms, terms.lead());
        Some(problem.assumptions(&self.solver.solve(&problem, Some(guess))))
    }

    fn describe_assumptions(&self, terms: &Terms) -> Vec<(&'static str, String)> {
        if !self.model.is_small() {
            return vec![("assumptions", "not checked here, as the game is large".into())];
        }
        let problem = self.problem(terms, terms.lead());
        let found = self.solver.solve(&problem, None);
        if !found.converged() {
            let warning =
                "the referee finds no equilibrium, so a run cannot pass; try a softer policy";
            return vec![("assumptions", warning.into())];
        }
        problem.assumptions(&found).describe(terms.lead().stabiliser == Stabiliser::Averaged).into()
    }

    fn separate_parts(&self) -> usize {
        Parts::of(&self.model, &self.model.start).map_or(1, |parts| parts.members.len())
    }

    fn induced_from_estimate(&self, case: &Case<'_>) -> Option<Vec<f64>> {
        let Consensus { policy, estimate, .. } = case.evidence.lead();
        let reads_population = self.model.game.motion_reads_population();
        reads_population
            .then(|| self.model.compared(&induced(&self.model, policy, estimate).population))
    }

    /// In a small game, the first at whose equilibrium this learner would stay.
    fn softer(&self, case: &Case<'_>) -> Option<f64> {
        let terms = case.terms;
        let first = match terms.operator.is_sharp() {
            _ if self.model.has_flows() => return None,
            true => terms.usual.inverse_temperature,
            false => terms.operator.inverse_temperature / 3.0,
        };
        let is_stable = |&sharpness: &f64| {
            let problem = self.problem(terms, terms.lead()).at(sharpness);
            let Consensus { policy, estimate, .. } = case.evidence.lead();
            let crowd = &case.evidence.settled.population;
            let found = problem.nearest(Guess { population: estimate, policy, crowd });
            let spectrum = found.converged().then(|| problem.spectrum(&found.population)).flatten();
            spectrum.is_some_and(|spectrum| match terms.lead().stabiliser {
                Stabiliser::Plain => spectrum.stability() == Stability::Contracts,
                Stabiliser::Averaged => spectrum.stability() != Stability::Repels,
            })
        };
        let tried = if self.model.is_small() { 5 } else { 0 };
        Some((0..tried).map(|step| first / 3f64.powi(step)).find(is_stable).unwrap_or(first))
    }
}

struct ExactChain {
    model: Arc<Model>,
    policy: Vec<f64>,
    /// Kept unless motion reads the population.
    chain: Option<Chain>,
}

impl Forecast for ExactChain {
    fn advance(&mut self, now: &[f64]) -> Result<Vec<f64>> {
        let model = &*self.model;
        self.chain.take_if(|_| model.game.motion_reads_population());
        let fold = || Chain::fold(model, &model.kernel(now), &self.policy);
        Ok(self.chain.get_or_insert_with(fold).advance(now))
    }

    fn limit(&self, now: &[f64]) -> Result<Vec<f64>> {
        Ok(induced(&self.model, &self.policy, now).population)
    }
}
