//! How good a policy is.

use super::linear::{difference, dot};
use super::{Problem, Stationary, induced};
use crate::basics::policy::Operator;

/// A policy, judged against its own population.
#[derive(Clone, Debug)]
pub(crate) struct Assessment {
    pub induced: Stationary,
    /// What the best deviation gains, on average over that population.
    pub exploitability: f64,
    /// The Euclidean distance from Q to the best response to that population, over usable states.
    /// Not a number if there is no Q.
    pub q_gap: f64,
}

impl Problem<'_> {
    /// `start` decides between several stationary populations.
    pub fn assess(&self, policy: &[f64], q: &[f64], start: &[f64]) -> Assessment {
        let induced = induced(self.model, policy, start);
        let mdp = self.mdp(&induced.population);
        let optimal = mdp.solve(Operator::GREEDY);
        let exploitability = dot(&induced.population, &difference(&optimal, &mdp.evaluate(policy)));
        let response =
            self.with_offset(mdp.action_values(&mdp.refine(self.backup_operator(), optimal)));
        let pairs = self.model.usable_states().flat_map(|state| self.model.space.row(state));
        let value = |pair: usize| q.get(pair).copied().unwrap_or(f64::NAN);
        let q_gap = pairs.map(|pair| (value(pair) - response[pair]).powi(2)).sum::<f64>().sqrt();
        // The gain of an optimal policy over itself may round to just below zero.
        let rounded_below =
            exploitability < 0.0 && -exploitability < 1e-9 * dot(&response, &response).sqrt();
        Assessment {
            induced,
            exploitability: if rounded_below { 0.0 } else { exploitability },
            q_gap,
        }
    }
}

impl Problem<'_> {
    /// More than any equilibrium can have, given that of a random policy. A softmax gives up at most
    /// ln(actions)/L a step; the margins allow for the difference between the backups, and for noise.
    pub fn most_exploitability(&self, at_random: f64) -> f64 {
        let (model, Operator { inverse_temperature, epsilon }) = (self.model, self.operator);
        let widest =
            model.space.states().map(|state| model.space.row(state).len()).max().unwrap_or(1);

        2.0 * (widest as f64).ln() * self.horizon() / inverse_temperature
            + (0.05 + 2.0 * epsilon) * at_random
    }
}
