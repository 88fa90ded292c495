//! Newton's method on the Bellman and the stationarity equations together, with a sparse Jacobian.
//!
//! The unknowns are every state's value, then every state's mass; the equations are in the same
//! order.

use super::Problem;
use super::linear::{Factors, Matrix, difference, largest};
use super::parts::Parts;
use super::sensitivity::Coupling;
use crate::basics::figure::Figure;
use crate::basics::random::normalise;

/// Each costs a solve in every step.
const MOST_PARTS: usize = 300;

#[derive(Clone, Debug)]
pub(super) struct Point {
    pub values: Vec<f64>,
    pub population: Vec<f64>,
}

impl Point {
    pub fn stepped(&self, step: &[f64], length: f64, parts: Option<&Parts>) -> Self {
        let (by_value, by_mass) = step.split_at(self.values.len());
        let masses = self.population.iter().zip(by_mass);
        let mut population: Vec<f64> =
            masses.map(|(mass, step)| (mass - length * step).max(0.01 * mass)).collect();
        normalise(&mut population);
        if let Some(parts) = parts {
            population = parts.refill(&population);
        }
        let values = self.values.iter().zip(by_value).map(|(value, step)| value - length * step);
        Self { values: values.collect(), population }
    }
}

/// Within each part of the game the stationarity equations sum to zero, so one gives way to "its
/// mass stays". That row would be dense, so the matrix pins one mass instead, and each solution is
/// corrected along the direction in which that mass moves.
pub(super) struct Linearisation<'a> {
    factors: Factors,
    parts: Option<&'a Parts>,
    pinned_rows: Vec<usize>,
    free_directions: Vec<Vec<f64>>,
    /// Of how each free direction changes each part's mass.
    balance: Factors,
}

fn masses_by_part(parts: Option<&Parts>, unknowns: &[f64]) -> Vec<f64> {
    let masses = &unknowns[unknowns.len() / 2..];
    parts.map_or_else(|| vec![masses.iter().sum()], |parts| parts.masses_in(masses))
}

impl<'a> Linearisation<'a> {
    pub fn new(
        matrix: Matrix,
        size: usize,
        parts: Option<&'a Parts>,
        pinned_rows: Vec<usize>,
    ) -> Option<Self> {
        let factors = matrix.factor()?;
        let mut balance = Matrix::zero(pinned_rows.len());
        let directions = pinned_rows.iter().enumerate().map(|(column, &pinned)| {
            let mut pin = vec![0.0; size];
            pin[pinned] = 1.0;
            let direction = factors.solve(&pin)?;
            for (row, mass) in masses_by_part(parts, &direction).into_iter().enumerate() {
                balance.add(row, column, mass);
            }
            Some(direction)
        });
        let free_directions = directions.collect::<Option<_>>()?;
        Some(Self { factors, parts, pinned_rows, free_directions, balance: balance.factor()? })
    }

    pub fn step(&self, mut residual: Vec<f64>) -> Option<Vec<f64>> {
        self.pinned_rows.iter().for_each(|&row| residual[row] = 0.0);
        let mut step = self.factors.solve(&residual)?;
        let excesses = self.balance.solve(&masses_by_part(self.parts, &step))?;
        for (direction, excess) in self.free_directions.iter().zip(excesses) {
            step.iter_mut().zip(direction).for_each(|(step, free)| *step -= excess * free);
        }
        Some(step)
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
        let parts = Parts::of(self.model, &point.population);
        let parts = parts.as_ref();
        if parts.is_some_and(|parts| parts.members.len() > MOST_PARTS) {
            return None;
        }
        let is_rounding = |size: f64| size < 1e-9f64.max(self.soft_tolerance());
        let sharpness = Figure(self.operator.inverse_temperature);
        for step in 1..=most_steps {
            if !self.watch.goes_on(format_args!(
                "Newton's step {step}, at the inverse temperature {sharpness}"
            )) {
                return None;
            }
            let linear = self.linearise(coupling, &point, parts)?;
            let step = linear.step(self.residual(&point))?;
            let size = self.size_of_step(&point, &step);
            // Progress is judged by the next step under the same matrix (Deuflhard), because the
            // residuals of values and of masses have no common scale.
            let improved = [1.0, 0.5, 0.25, 0.1, 0.03, 0.01].into_iter().find_map(|length| {
                let trial = point.stepped(&step, length, parts);
                let next_size = self.size_of_step(&point, &linear.step(self.residual(&trial))?);
                (next_size < (1.0 - 0.25 * length) * size).then_some((trial, next_size))
            });
            match improved {
                Some((trial, next_size)) if next_size < 1e-14 => return Some(trial),
                Some((trial, next_size)) if is_rounding(10.0 * size) && next_size > 0.25 * size => {
                    return Some(trial);
                }
                Some((trial, _)) => point = trial,
                None => return is_rounding(size).then_some(point),
            }
        }
        None
    }

    /// Values are taken relative to their own size.
    pub(super) fn size_of_step(&self, point: &Point, step: &[f64]) -> f64 {
        let (by_value, by_mass) = step.split_at(point.values.len());
        largest(by_value.iter().copied()) / self.size_of(&point.values)
            + by_mass.iter().map(|step| step.abs()).sum::<f64>()
    }

    pub(super) fn residual(&self, point: &Point) -> Vec<f64> {
        let mdp = self.mdp(&point.population);
        let q = mdp.action_values(&point.values);
        let later = mdp.chain(&self.policy(self.operator, &q)).advance(&point.population);
        let mut residual = difference(&point.values, &mdp.back_up(self.backup_operator(), &q));
        residual.extend(difference(&point.population, &later));
        residual
    }
}
