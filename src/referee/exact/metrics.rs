//! How good a policy is.

use super::linear::{blend, difference, dot};
use super::yardstick::{FORGIVEN_MISS, Target, Yardstick, greedy_backup};
use super::{Problem, Stationary, induced};
use crate::basics::error::Result;
use crate::basics::policy::Operator;
use crate::game::Catalogue;

/// A policy, judged against its own population.
#[derive(Clone, Debug)]
pub(crate) struct Assessment {
    pub induced: Stationary,
    /// What the best deviation gains, on average over that population.
    pub exploitability: f64,
    /// The value of following it, on average over that population.
    pub mean_return: f64,
    /// By pair: the value to a vehicle that goes on by the best deviation.
    pub best_values: Vec<f64>,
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
        let own = mdp.evaluate(policy);
        let exploitability = dot(&induced.population, &difference(&optimal, &own));
        let best_values = self.with_offset(mdp.action_values(&optimal));
        let q_gap = || {
            let response =
                self.with_offset(mdp.action_values(&mdp.refine(self.backup_operator(), optimal)));
            let pairs = self.model.usable_states().flat_map(|state| self.model.space.row(state));
            pairs.map(|pair| (q[pair] - response[pair]).powi(2)).sum::<f64>().sqrt()
        };
        // The gain of an optimal policy over itself may round to just below zero.
        let rounded_below =
            exploitability < 0.0 && -exploitability < 1e-9 * dot(&best_values, &best_values).sqrt();
        Assessment {
            exploitability: if rounded_below { 0.0 } else { exploitability },
            mean_return: dot(&induced.population, &self.with_offset(own)),
            q_gap: if q.is_empty() { f64::NAN } else { q_gap() },
            best_values,
            induced,
        }
    }

    /// The share of the choices of `policy` that the operator would not make among `population`.
    pub fn share_unlike_response(&self, policy: &[f64], population: &[f64]) -> f64 {
        let response = self.policy_against(population);
        let pairs = self.model.space.pairs().zip(difference(policy, &response));
        pairs.map(|((state, _), excess)| population[state.index()] * excess.max(0.0)).sum()
    }

    /// Of `policy`, which has this `exploitability` among its own population, `masses`.
    pub fn yardstick(
        &self,
        policy: &[f64],
        masses: &[f64],
        exploitability: f64,
    ) -> Result<Yardstick> {
        let model = self.model;
        let backed_up = match self.backup_operator() {
            Operator::GREEDY => {
                let mdp = self.mdp(masses);
                let best = Operator::GREEDY
                    .policy(&model.space, &mdp.action_values(&mdp.solve(Operator::GREEDY)));
                greedy_backup(
                    &model.space,
                    best,
                    (self.operator == Operator::GREEDY).then_some([policy, masses]),
                )
            }
            _ => policy.to_vec(),
        };
        let target = Target {
            space: &model.space,
            layers: 1,
            masses,
            policy,
            exploitability: vec![exploitability],
            duration: self.horizon(),
            blur: 1.0 / self.operator.inverse_temperature,
            resolution: (1e-9 * self.level.spread).max(8.0 * self.rounding()),
            transitions: model.successors.len(),
            reads_actions: false,
            is_open: &|state| model.is_usable(state),
        };
        Yardstick::new(target, &|corner| {
            let moved = corner.map(|pairs| {
                let mut corner = vec![0.0; masses.len()];
                corner[model.space.state_of(pairs[0]).index()] = 1.0;
                blend(masses, &corner, FORGIVEN_MISS)
            });
            let mdp = self.mdp(moved.as_deref().unwrap_or(masses));
            Ok(mdp.action_values(&mdp.evaluate(&backed_up)))
        })
    }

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
