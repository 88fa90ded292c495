//! One implicit step of the replicator dynamics, in which an action's share grows by its advantage.
//!
//! A short step is mirror descent, and a long one is Newton's method. Being implicit, it also closes in
//! on an equilibrium that the dynamics circle. The linear system is solved from passes of the game alone.

use super::forward::Course;
use super::krylov;
use super::problem::Problem;
use crate::basics::error::Result;
use crate::basics::random::normalise;
use crate::referee::exact::dot;

/// No probability falls below this, so that any action can come back.
const LEAST_CHANCE: f64 = 1e-30;
/// An action that is taken less often than this moves nothing, and is left out of the linear system.
const NEGLIGIBLE: f64 = 1e-10;
/// A step divides a probability by at most this.
const STEEPEST_FALL: f64 = 50.0;
const MANY_PAIRS: usize = 1000;

/// A policy, with what it takes to step from it.
pub(super) struct Point {
    pub chances: Vec<f64>,
    pub course: Course,
    pub q: Vec<f64>,
    /// By pair: `q` less its row's mean.
    pub advantages: Vec<f64>,
}

pub(super) struct Step {
    pub point: Point,
    /// How far the advantages there are from what the step foresaw, as a share of those that drove it.
    pub surprise: f64,
    pub passes: usize,
}

impl Problem<'_> {
    pub(super) fn point(&self, chances: Vec<f64>, near: Option<&Point>) -> Result<Point> {
        let policy = self.with_random_choices(&chances);
        let course = self.follow(&policy, near.map(|near| &near.course.masses[..]))?;
        // Both backups have the same greedy equilibria, and this one has no kinks.
        let q = match self.operator.is_sharp() && self.operator.epsilon == 0.0 {
            true => self.q_of_policy(&course.tables, &policy),
            false => self.backed_up(&course, &policy),
        };
        Ok(Point { advantages: self.centred(q.clone(), &chances), chances, course, q })
    }

    fn centred(&self, mut values: Vec<f64>, chances: &[f64]) -> Vec<f64> {
        for pairs in (0..self.model.space.state_count()).map(|row| self.model.pairs(row)) {
            let mean = dot(&values[pairs.clone()], &chances[pairs.clone()]);
            values[pairs].iter_mut().for_each(|value| *value -= mean);
        }
        values
    }

    /// The advantages beyond those that a softmax with these chances would have.
    fn drive(&self, point: &Point) -> Vec<f64> {
        if self.operator.is_sharp() {
            return point.advantages.clone();
        }
        let logarithms = point.chances.iter().map(|chance| chance.ln()).collect();
        let pairs = point.advantages.iter().zip(self.centred(logarithms, &point.chances));
        pairs
            .map(|(advantage, logarithm)| advantage - logarithm / self.operator.inverse_temperature)
            .collect()
    }

    /// Each probability times its factor, as a policy again.
    pub(super) fn scaled(&self, chances: &[f64], factor: impl Fn(usize) -> f64) -> Vec<f64> {
        let scaled = chances
            .iter()
            .enumerate()
            .map(|(pair, chance)| (chance * factor(pair)).max(LEAST_CHANCE));
        let mut scaled: Vec<f64> = scaled.collect();
        (0..self.model.space.state_count())
            .for_each(|row| normalise(&mut scaled[self.model.pairs(row)]));
        scaled
    }

    /// `nudge` is the relative change to a probability with which derivatives are taken.
    pub(super) fn step(&self, from: &Point, length: f64, nudge: f64) -> Result<Step> {
        let (drive, chances) = (self.drive(from), &from.chances);
        // A falling share slows as it falls, and so never passes 0.
        let inertia: Vec<f64> =
            drive.iter().map(|drive| 1.0 / length + (-drive).max(0.0)).collect();
        let damping = |pair: usize| inertia[pair] + 1.0 / self.operator.inverse_temperature;
        let mut growth: Vec<f64> =
            (0..drive.len()).map(|pair| drive[pair] / damping(pair)).collect();

        let matters = |&pair: &usize| chances[pair] * (1.0 + growth[pair].max(0.0)) > NEGLIGIBLE;
        let coupled: Vec<(usize, f64)> = (0..drive.len())
            .filter(matters)
            .map(|pair| (pair, (chances[pair] + 1e-4).sqrt()))
            .collect();
        let mut passes = 1;
        let mut product = |vector: &[f64]| {
            let mut direction = vec![0.0; drive.len()];
            coupled
                .iter()
                .zip(vector)
                .for_each(|(&(pair, weight), entry)| direction[pair] = entry / weight);
            let size = nudge / direction.iter().fold(0.0, |most, entry| entry.abs().max(most));
            let moved =
                self.point(self.scaled(chances, |pair| 1.0 + size * direction[pair]), Some(from))?;
            passes += 1;
            let response = |pair: usize| (moved.advantages[pair] - from.advantages[pair]) / size;
            let entries = coupled.iter().zip(vector);
            Ok(entries
                .map(|(&(pair, weight), entry)| entry - weight * response(pair) / damping(pair))
                .collect())
        };
        let right_side: Vec<f64> =
            coupled.iter().map(|&(pair, weight)| weight * growth[pair]).collect();
        let most = (30_000_000 / drive.len()).clamp(20, 150);
        // A rough step is quicker in all, and a close one is surer.
        let goal = if drive.len() > MANY_PAIRS { 0.2 } else { 0.03 };
        let solved = krylov::solve(&right_side, goal, most, &mut product)?;
        coupled
            .iter()
            .zip(solved)
            .for_each(|(&(pair, weight), entry)| growth[pair] = entry / weight);

        let factor = |pair: usize| (1.0 + growth[pair]).clamp(1.0 / STEEPEST_FALL, 1e100);
        let point = self.point(self.scaled(chances, factor), Some(from))?;
        let (mut missed, mut driven, reached) = (0.0, 0.0, self.drive(&point));
        let least_mass = 0.01 / self.model.layers.state_count() as f64;
        for (row, mass) in from.course.masses.iter().enumerate() {
            for pair in self.model.pairs(row) {
                let weight = (mass + least_mass) * (chances[pair] + point.chances[pair]);
                missed += weight * (reached[pair] - inertia[pair] * growth[pair]).powi(2);
                driven += weight * drive[pair].powi(2);
            }
        }
        Ok(Step { point, surprise: (missed / driven).sqrt(), passes })
    }
}
