//! What each action is worth among a given crowd.

use std::ops::Range;

use super::problem::Problem;
use crate::basics::policy::{Operator, maximum};
use crate::basics::statistics::weighted_median;
use crate::game::layered::Tables;
use crate::referee::exact::{Matrix, blend, dot};

impl Problem<'_> {
    /// To a vehicle that goes on by `policy`.
    pub fn q_of_policy(&self, tables: &Tables, policy: &[f64]) -> Vec<f64> {
        match self.is_stationary() {
            true => self.evaluate(tables, policy),
            false => self.backward(tables, &mut |pairs, q| dot(&policy[pairs], q)),
        }
    }

    /// To a vehicle that goes on by applying `operator` to these very values.
    pub fn q_of_operator(&self, tables: &Tables, operator: Operator) -> Vec<f64> {
        if self.is_stationary() {
            return self.improve(tables, operator);
        }
        let mut chances = Vec::new();
        self.backward(tables, &mut |_, q| {
            if operator == Operator::GREEDY {
                return maximum(q);
            }
            chances.resize(q.len(), 0.0);
            operator.apply(q, &mut chances);
            dot(&chances, q)
        })
    }

    /// `value` is given the pairs of a row, and what they are worth.
    fn backward(
        &self,
        tables: &Tables,
        value: &mut dyn FnMut(Range<usize>, &[f64]) -> f64,
    ) -> Vec<f64> {
        let (model, mut q) = (self.model, tables.rewards.clone());
        let mut later = vec![0.0; model.start.len()];
        for time in (0..tables.kernels.len()).rev() {
            for (later, row) in later.iter_mut().zip(model.rows_at(time + 1)) {
                *later = value(model.pairs(row), &q[model.pairs(row)]);
            }
            self.add_what_follows(tables, time, &later, &mut q);
        }
        q
    }

    /// `later` are the values of the next time's rows.
    fn add_what_follows(&self, tables: &Tables, time: usize, later: &[f64], q: &mut [f64]) {
        let (model, first) = (self.model, self.model.pairs_at(time).start);
        let layers = time * model.layers.population_count()..;
        for (later, layer) in later.chunks(model.layers.state_count()).zip(layers) {
            for pair in model.pairs_of(model.rows_of(layer)) {
                let moves = tables.kernels[time].table.row(pair - first).iter();
                q[pair] +=
                    self.discount * moves.map(|(next, p)| p * later[next.index()]).sum::<f64>();
            }
        }
    }

    fn evaluate(&self, tables: &Tables, policy: &[f64]) -> Vec<f64> {
        let (model, mut values) = (self.model, Vec::new());
        for population in 0..model.layers.population_count() {
            let mut matrix = Matrix::zero(model.layers.state_count());
            for (state, moves) in self.chain(population, policy, &tables.kernels[0]).rows() {
                matrix.add(state.index(), state.index(), 1.0);
                for (next, chance) in moves {
                    matrix.add(state.index(), next.index(), -self.discount * chance);
                }
            }
            let rows = model.rows_of(population).map(|row| model.pairs(row));
            let earned: Vec<f64> =
                rows.map(|pairs| dot(&policy[pairs.clone()], &tables.rewards[pairs])).collect();
            let solved = matrix.factor().and_then(|factors| factors.solve(&earned));
            values.extend(solved.unwrap_or_else(|| vec![f64::NAN; earned.len()]));
        }
        let mut q = tables.rewards.clone();
        self.add_what_follows(tables, 0, &values, &mut q);
        q
    }

    /// Policy iteration. A soft operator's need not converge, so its later rounds are damped.
    fn improve(&self, tables: &Tables, operator: Operator) -> Vec<f64> {
        let mut q = tables.rewards.clone();
        for round in 0..200 {
            let better = self.evaluate(tables, &operator.policy(&self.model.space, &q));
            let size = weighted_median(better.iter().map(|value| (value.abs(), 1.0)).collect());
            let rounding = 10.0 * f64::EPSILON * self.duration();
            let is_same =
                |(new, old): (&f64, &f64)| (new - old).abs() <= rounding * (size + new.abs());
            if better.iter().zip(&q).all(is_same) {
                return better;
            }
            q = if round < 20 || operator.is_sharp() { better } else { blend(&q, &better, 0.5) };
        }
        q
    }
}
