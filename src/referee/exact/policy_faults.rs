//! The regret that a policy has beyond an equilibrium's own, in units that no constant added to the
//! rewards, no scaling of them and no ruinous action changes.

use super::linear::{blend, difference, dot};
use super::problem::{Equilibrium, Problem};
use crate::basics::order::sort_falling;
use crate::basics::statistics::weighted_median;

/// The miss in the population whose effect on the values is forgiven.
const FORGIVEN_MISS: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
pub(crate) struct PolicyFaults {
    /// The share of decisions that go to a clearly worse action, beyond the equilibrium's own share.
    pub wrong_decisions: f64,
    /// The mean loss of a decision beyond the equilibrium's own, over the size of a usual choice.
    pub excess_regret: f64,
}

impl Problem<'_> {
    pub fn policy_faults(&self, policy: &[f64], target: &Equilibrium) -> PolicyFaults {
        let space = &self.model.space;
        let (masses, mdp) = (&target.population, self.mdp(&target.population));
        let backed_up = self.backup_policy(target);
        let q = mdp.action_values(&mdp.evaluate(&backed_up));
        let best_pairs: Vec<usize> = space
            .states()
            .filter_map(|state| space.row(state).max_by(|&a, &b| q[a].total_cmp(&q[b])))
            .collect();
        let losses = |q: &[f64]| -> Vec<f64> {
            let pairs = space.pairs().zip(q);
            pairs.map(|((state, _), value)| q[best_pairs[state.index()]] - value).collect()
        };
        let loss = losses(&q);

        let shift_towards = |state: usize| {
            let mut corner = vec![0.0; masses.len()];
            corner[state] = 1.0;
            let moved = self.mdp(&blend(masses, &corner, FORGIVEN_MISS));
            let mut change =
                difference(&losses(&moved.action_values(&moved.evaluate(&backed_up))), &loss);
            change.iter_mut().for_each(|change| *change = change.abs());
            dot(masses, &mdp.by_state(&target.policy, &change))
        };
        let shifts =
            self.probed_states(masses).map(shift_towards).filter(|shift| shift.is_finite());
        let play = shifts.fold((1e-9 * self.level.spread).max(8.0 * self.rounding()), f64::max);
        let blur = 1.0 / self.operator.inverse_temperature;

        let beyond = difference(policy, &target.policy);
        let excess = |weights: &[f64]| {
            let by_state = mdp.by_state(&beyond, weights);
            masses.iter().zip(by_state).map(|(mass, excess)| mass * excess.max(0.0)).sum::<f64>()
        };
        let is_wrong: Vec<f64> =
            loss.iter().map(|&loss| f64::from(loss > blur.max(play))).collect();
        PolicyFaults {
            wrong_decisions: excess(&is_wrong),
            excess_regret: excess(&loss)
                / blur.max(self.usual_choice(&loss, masses)).max(10.0 * play),
        }
    }

    /// The policy whose values are the equilibrium's Q.
    fn backup_policy(&self, target: &Equilibrium) -> Vec<f64> {
        if self.backup_operator() == self.operator {
            return target.policy.clone();
        }
        let mdp = self.mdp(&target.population);
        let greedy = self.backup_operator();
        greedy.policy(&self.model.space, &mdp.action_values(&mdp.solve(greedy)))
    }

    /// Every state of a small game. Of a large one, some from the fullest to the emptiest: that can
    /// only make the check stricter.
    fn probed_states(&self, masses: &[f64]) -> impl Iterator<Item = usize> {
        let mut states: Vec<usize> =
            self.model.usable_states().map(|state| state.index()).collect();
        sort_falling(&mut states, |&state| masses[state]);
        let affordable = (300_000 / self.model.successors.len()).clamp(3, 128);
        let step = states.len().div_ceil(affordable);
        states.into_iter().step_by(step)
    }

    /// The median, by mass, of what the second best action of a state loses.
    fn usual_choice(&self, loss: &[f64], masses: &[f64]) -> f64 {
        let space = &self.model.space;
        let gaps: Vec<(f64, f64)> = (space.states().zip(masses))
            .filter_map(|(state, &mass)| {
                let mut row = loss[space.row(state)].to_vec();
                row.sort_by(f64::total_cmp);
                Some((*row.get(1)?, mass))
            })
            .collect();
        weighted_median(gaps)
    }
}
