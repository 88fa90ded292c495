//! Newton's method on the Bellman and the stationarity equations together, with a sparse Jacobian.
//!
//! The unknowns are every state's value, then every state's mass; the equations are in the same
//! order.

use super::linear::{Factors, Matrix, difference, dot, largest};
use super::sensitivity::Coupling;
use super::{Mdp, Problem};
use crate::basics::policy::Operator;
use crate::basics::random::normalise;

#[derive(Clone, Debug)]
pub(super) struct Point {
    pub values: Vec<f64>,
    pub population: Vec<f64>,
}

impl Point {
    fn stepped(&self, step: &[f64], length: f64) -> Self {
        let (by_value, by_mass) = step.split_at(self.values.len());
        let masses = self.population.iter().zip(by_mass);
        let mut population: Vec<f64> =
            masses.map(|(mass, step)| (mass - length * step).max(0.01 * mass)).collect();
        normalise(&mut population);
        let values = self.values.iter().zip(by_value).map(|(value, step)| value - length * step);
        Self { values: values.collect(), population }
    }

    /// The size of a step, with values taken relative to their own size.
    fn measure(&self, step: &[f64]) -> f64 {
        let (by_value, by_mass) = step.split_at(self.values.len());
        let scale = largest(self.values.iter().copied()).max(f64::MIN_POSITIVE);
        largest(by_value.iter().copied()) / scale
            + by_mass.iter().map(|step| step.abs()).sum::<f64>()
    }
}

/// The stationarity equations sum to zero, so one gives way to "the masses sum to 1". That row
/// would be dense, so the matrix pins one mass instead, and each solution is corrected along the
/// direction in which that mass moves.
struct Linearisation {
    factors: Factors,
    pinned_row: usize,
    free_direction: Vec<f64>,
}

impl Linearisation {
    fn step(&self, mut residual: Vec<f64>) -> Option<Vec<f64>> {
        residual[self.pinned_row] = 0.0;
        let step = self.factors.solve(&residual)?;
        let mass = |vector: &[f64]| vector[vector.len() / 2..].iter().sum::<f64>();
        let excess = mass(&step) / mass(&self.free_direction);
        Some(
            step.iter()
                .zip(&self.free_direction)
                .map(|(step, free)| step - excess * free)
                .collect(),
        )
    }
}

impl Problem<'_> {
    /// Damped steps from `point` down to rounding error, or `None` if they stop making progress.
    pub(super) fn newton(
        &self,
        coupling: &Coupling,
        mut point: Point,
        most_steps: usize,
    ) -> Option<Point> {
        for _ in 0..most_steps {
            let linear = self.linearise(coupling, &point)?;
            let step = linear.step(self.residual(&point))?;
            let size = point.measure(&step);
            // Progress is judged by the next step under the same matrix (Deuflhard), because the
            // residuals of values and of masses have no common scale.
            let improved = [1.0, 0.5, 0.25, 0.1, 0.03, 0.01].into_iter().find_map(|length| {
                let trial = point.stepped(&step, length);
                let next_size = point.measure(&linear.step(self.residual(&trial))?);
                (next_size < (1.0 - 0.25 * length) * size).then_some((trial, next_size))
            });
            match improved {
                Some((trial, next_size)) if next_size < 1e-14 => return Some(trial),
                Some((trial, next_size)) if size < 1e-10 && next_size > 0.25 * size => {
                    return Some(trial);
                }
                Some((trial, _)) => point = trial,
                None => return (size < 1e-9).then_some(point),
            }
        }
        None
    }

    fn residual(&self, point: &Point) -> Vec<f64> {
        let mdp = Mdp::against(self.model, &point.population);
        let q = mdp.action_values(&point.values);
        let later =
            mdp.chain(&self.operator.policy(&self.model.space, &q)).advance(&point.population);
        let mut residual = difference(&point.values, &mdp.back_up(self.backup_operator(), &q));
        residual.extend(difference(&point.population, &later));
        residual
    }

    fn linearise(&self, coupling: &Coupling, point: &Point) -> Option<Linearisation> {
        let (model, count) = (self.model, self.model.state_count());
        let mdp = Mdp::against(model, &point.population);
        let q = mdp.action_values(&point.values);
        let policy = self.operator.policy(&model.space, &q);
        let soft = Operator::softmax(self.operator.inverse_temperature).policy(&model.space, &q);
        let gain = (1.0 - self.operator.epsilon) * self.operator.inverse_temperature;
        let slopes = mdp.backup_slopes(self.backup_operator(), &q);
        let sensitivity = coupling.differentiate(model, &point.population);

        let masses = &point.population;
        let pinned_row = count + (0..count).max_by(|&a, &b| masses[a].total_cmp(&masses[b]))?;
        let mut matrix = Matrix::zero(2 * count);
        matrix.add(pinned_row, pinned_row, 1.0);
        let mut add = |row, column, value| {
            if row != pinned_row {
                matrix.add(row, column, value);
            }
        };
        let mut outflow = vec![0.0; count];
        for state in model.space.states() {
            let (here, row) = (state.index(), model.space.row(state));
            let (mass, discount) = (masses[here], model.discounts[here]);
            let steps = model.transitions(row.start).start..model.transitions(row.end - 1).end;
            let mut reached: Vec<usize> =
                model.successors[steps].iter().map(|next| next.index()).collect();
            reached.sort_unstable();
            reached.dedup();

            // One unknown's effect on this state's value and on what flows out of this state,
            // given its effect on the state's Q row and its direct effect on each move's flow.
            let mut add_column = |column: usize, on_q: &[f64], on_flow: &dyn Fn(usize) -> f64| {
                add(here, column, -dot(&slopes[row.clone()], on_q));
                let mean = dot(&soft[row.clone()], on_q);
                for (pair, on_q) in row.clone().zip(on_q) {
                    let on_policy = gain * soft[pair] * (on_q - mean);
                    for step in model.transitions(pair) {
                        outflow[model.successors[step].index()] +=
                            mass * on_policy * mdp.kernel[step] + policy[pair] * on_flow(step);
                    }
                }
                for &next in &reached {
                    add(count + next, column, -std::mem::take(&mut outflow[next]));
                }
            };
            let per_pair =
                |effect: &dyn Fn(usize) -> f64| row.clone().map(effect).collect::<Vec<f64>>();
            for &next in &reached {
                let on_q = per_pair(&|pair| {
                    let there = model
                        .transitions(pair)
                        .filter(|&step| model.successors[step].index() == next);
                    discount * there.map(|step| mdp.kernel[step]).sum::<f64>()
                });
                add_column(next, &on_q, &|_| 0.0);
            }
            for &source in coupling.reads(state) {
                let on_q = per_pair(&|pair| {
                    let later = model.transitions(pair).map(|step| {
                        sensitivity.transition(step, source)
                            * point.values[model.successors[step].index()]
                    });
                    sensitivity.reward(pair, source) + discount * later.sum::<f64>()
                });
                add_column(count + source.index(), &on_q, &|step| {
                    mass * sensitivity.transition(step, source)
                });
            }
            add_column(count + here, &vec![0.0; row.len()], &|step| mdp.kernel[step]);
            add(here, here, 1.0);
            add(count + here, count + here, 1.0);
        }
        let factors = matrix.factor()?;
        let mut pin = vec![0.0; 2 * count];
        pin[pinned_row] = 1.0;
        Some(Linearisation { free_direction: factors.solve(&pin)?, factors, pinned_row })
    }
}
