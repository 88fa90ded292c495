//! One vehicle's decision problem against a fixed population.

use super::linear::{Matrix, difference, dot, largest};
use crate::basics::policy::{Operator, maximum};
use crate::basics::space::StateId;
use crate::game::{Chain, Kernel, Model};

/// Beyond so many, one Newton step costs as much as hundreds of sweeps.
const MANY_STATES: usize = 300;

pub(crate) struct Mdp<'a> {
    pub model: &'a Model,
    pub rewards: Vec<f64>,
    pub kernel: Kernel<'a>,
}

impl<'a> Mdp<'a> {
    pub fn against(model: &'a Model, population: &[f64]) -> Self {
        Self { model, rewards: model.rewards(population), kernel: model.kernel(population) }
    }

    pub fn action_values(&self, values: &[f64]) -> Vec<f64> {
        self.model.action_values(&self.rewards, &self.kernel, values)
    }

    pub fn chain(&self, policy: &[f64]) -> Chain {
        Chain::fold(self.model, &self.kernel, policy)
    }

    /// The value of every state to a vehicle that follows `policy`.
    pub fn evaluate(&self, policy: &[f64]) -> Vec<f64> {
        let earned = self.by_state(policy, &self.rewards);
        self.accumulate(policy, &earned).unwrap_or_else(|| vec![f64::NAN; earned.len()])
    }

    /// The state values that solve the Bellman equation in which the next state is worth what
    /// `backup` makes of its actions. [`Operator::GREEDY`] gives the optimal values.
    pub fn solve(&self, backup: Operator) -> Vec<f64> {
        if self.model.is_undiscounted() {
            return self.cheapest_trips();
        }
        // Sweeps settle most of the choices, and are far cheaper than Newton steps if rows are short.
        let most = if self.model.state_count() > MANY_STATES { 400 } else { 40 };
        let count = (10 * most * self.model.state_count() / self.model.successors.len()).min(most);
        let sweeps = (0..count).fold(vec![0.0; self.model.state_count()], |values, _| {
            self.back_up(Operator::GREEDY, &self.action_values(&values))
        });
        let optimal = self.refine(Operator::GREEDY, sweeps);
        if backup == Operator::GREEDY { optimal } else { self.refine(backup, optimal) }
    }

    /// With no discount a policy may loop for ever, which Newton's method cannot value. Sweeps from
    /// below never meet such a policy, and end exactly (Bellman and Ford).
    fn cheapest_trips(&self) -> Vec<f64> {
        let model = self.model;
        let mut values = vec![-1e300; model.state_count()];
        loop {
            let mut changed = false;
            for state in (0..model.state_count()).rev() {
                let options = model.space.row(StateId::new(state)).map(|pair| {
                    let later = model
                        .transitions(pair)
                        .map(|step| self.kernel[step] * values[model.successors[step].index()]);
                    self.rewards[pair] + model.discounts[state] * later.sum::<f64>()
                });
                let best = options.fold(values[state], f64::max);
                changed |= std::mem::replace(&mut values[state], best) < best;
            }
            if !changed {
                return values;
            }
        }
    }

    /// Newton's method from `values`, which for a greedy backup is policy iteration.
    pub fn refine(&self, backup: Operator, mut values: Vec<f64>) -> Vec<f64> {
        let shortfall = |values: &[f64]| {
            let q = self.action_values(values);
            (difference(&self.back_up(backup, &q), values), q)
        };
        let mut last_error = f64::INFINITY;
        for _ in 0..200 {
            let (residual, q) = shortfall(&values);
            let error = largest(residual.iter().copied());
            let rounding = f64::EPSILON * largest(values.iter().copied());
            let stalled = error <= 64.0 * rounding && error > 0.5 * last_error;
            if error <= rounding || stalled || error.is_infinite() {
                break;
            }
            last_error = error;
            let step = self.accumulate(&self.backup_slopes(backup, &q), &residual);
            let stepped = step.map(|step| values.iter().zip(step).map(|(v, dv)| v + dv).collect());
            values = match stepped {
                Some(stepped) if backup.is_sharp() || error <= 64.0 * rounding => stepped,
                Some(stepped) if largest(shortfall(&stepped).0) < error => stepped,
                // A softmax backup is no contraction, and Newton's method can overshoot on it.
                _ => (0..20)
                    .fold(values, |values, _| self.back_up(backup, &self.action_values(&values))),
            };
        }
        values
    }

    /// The value of every state, given the value of every pair.
    pub fn back_up(&self, backup: Operator, q: &[f64]) -> Vec<f64> {
        let space = &self.model.space;
        if backup == Operator::GREEDY {
            return space.states().map(|state| maximum(&q[space.row(state)])).collect();
        }
        self.by_state(&backup.policy(space, q), q)
    }

    /// The derivative of [`Self::back_up`] by each pair's value.
    pub(super) fn backup_slopes(&self, backup: Operator, q: &[f64]) -> Vec<f64> {
        let space = &self.model.space;
        let mut slopes = backup.policy(space, q);
        if !backup.is_sharp() {
            let soft = Operator::softmax(backup.inverse_temperature).policy(space, q);
            let gain = (1.0 - backup.epsilon) * backup.inverse_temperature;
            for row in space.states().map(|state| space.row(state)) {
                let mean = dot(&soft[row.clone()], &q[row.clone()]);
                row.for_each(|pair| slopes[pair] += gain * soft[pair] * (q[pair] - mean));
            }
        }
        slopes
    }

    pub(super) fn by_state(&self, weights: &[f64], by_pair: &[f64]) -> Vec<f64> {
        let rows = self.model.space.states().map(|state| self.model.space.row(state));
        rows.map(|row| dot(&weights[row.clone()], &by_pair[row])).collect()
    }

    /// The discounted sum of `per_step` from each state on, with actions weighted by `weights`.
    fn accumulate(&self, weights: &[f64], per_step: &[f64]) -> Option<Vec<f64>> {
        let model = self.model;
        let mut matrix = Matrix::zero(model.state_count());
        let mut row = vec![0.0; model.state_count()];
        for state in model.space.states() {
            let steps = || {
                model
                    .space
                    .row(state)
                    .flat_map(|pair| model.transitions(pair).map(move |step| (pair, step)))
            };
            for (pair, step) in steps() {
                row[model.successors[step].index()] += weights[pair] * self.kernel[step];
            }
            matrix.add(state.index(), state.index(), 1.0);
            for next in steps().map(|(_, step)| model.successors[step].index()) {
                let weight = std::mem::take(&mut row[next]);
                matrix.add(state.index(), next, -model.discounts[state.index()] * weight);
            }
        }
        matrix.factor()?.solve(per_step)
    }
}
