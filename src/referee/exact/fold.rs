//! Follows a branch of equilibria round a fold, where the inverse temperature must fall before it can
//! rise again. Steps are measured along the branch (Keller's pseudo-arclength method).

use super::linear::{difference, dot};
use super::newton::Point;
use super::parts::Parts;
use super::problem::Problem;
use super::sensitivity::Coupling;

const MOST_STEPS: usize = 300;
/// The weight of the logarithm of the inverse temperature in a length, beside the masses.
const WEIGHT: f64 = 0.01;

#[derive(Clone)]
struct OnBranch {
    point: Point,
    log_sharpness: f64,
}

/// A change in the values and masses, in the order of Newton's unknowns, and in the sharpness.
struct Direction {
    unknowns: Vec<f64>,
    log_sharpness: f64,
}

impl Direction {
    fn between(from: &OnBranch, to: &OnBranch) -> Self {
        let mut unknowns = difference(&to.point.values, &from.point.values);
        unknowns.extend(difference(&to.point.population, &from.point.population));
        Self { unknowns, log_sharpness: to.log_sharpness - from.log_sharpness }
    }

    fn dot(&self, unknowns: &[f64], log_sharpness: f64) -> f64 {
        let masses = unknowns.len() / 2..;
        dot(&self.unknowns[masses.clone()], &unknowns[masses])
            + WEIGHT * self.log_sharpness * log_sharpness
    }

    fn step(&self, from: &OnBranch, length: f64, parts: Option<&Parts>) -> OnBranch {
        let share = length / self.dot(&self.unknowns, self.log_sharpness).sqrt();
        OnBranch {
            point: from.point.stepped(&self.unknowns, -share, parts),
            log_sharpness: from.log_sharpness + share * self.log_sharpness,
        }
    }
}

impl Problem<'_> {
    /// From an equilibrium just short of a fold, to one with a clearly higher inverse temperature.
    pub(super) fn round_fold(
        &self,
        coupling: &Coupling,
        reached: f64,
        point: &Point,
    ) -> Option<(f64, Point)> {
        let parts = Parts::of(self.model, &point.population);
        let parts = parts.as_ref();
        let mut here = OnBranch { point: point.clone(), log_sharpness: reached.ln() };
        let [_, slope] = self.solve_linearised(coupling, &here, parts)?;
        let unknowns = slope.iter().map(|slope| -slope).collect();
        let mut direction = Direction { unknowns, log_sharpness: 1.0 };
        let mut length = 1e-3;
        for _ in 0..MOST_STEPS {
            let predicted = direction.step(&here, length, parts);
            let Some(next) = self.correct(coupling, predicted, &direction, length, parts) else {
                length = Some(length / 3.0).filter(|length| *length > 1e-9)?;
                continue;
            };
            direction = Direction::between(&here, &next);
            length = f64::min(1.5 * length, 0.03);
            here = next;
            if here.log_sharpness > reached.ln() + 0.1 {
                return Some((here.log_sharpness.exp(), here.point));
            }
        }
        None
    }

    /// Newton's method at right angles to `direction`. A long correction may land on another branch.
    fn correct(
        &self,
        coupling: &Coupling,
        mut at: OnBranch,
        direction: &Direction,
        length: f64,
        parts: Option<&Parts>,
    ) -> Option<OnBranch> {
        for _ in 0..8 {
            let [step, slope] = self.solve_linearised(coupling, &at, parts)?;
            let rise = direction.dot(&step, 0.0) / -direction.dot(&slope, -1.0);
            let unknowns = step.iter().zip(&slope).map(|(step, slope)| step + rise * slope);
            let change = Direction { unknowns: unknowns.collect(), log_sharpness: rise };
            if !rise.is_finite() || change.dot(&change.unknowns, rise).sqrt() > 0.5 * length {
                return None;
            }
            let size = self.size_of_step(&at.point, &change.unknowns) + rise.abs();
            at.point = at.point.stepped(&change.unknowns, 1.0, parts);
            at.log_sharpness += rise;
            if size < 1e-8 {
                return Some(at);
            }
        }
        None
    }

    /// Newton's step, and how it changes with the logarithm of the inverse temperature.
    fn solve_linearised(
        &self,
        coupling: &Coupling,
        at: &OnBranch,
        parts: Option<&Parts>,
    ) -> Option<[Vec<f64>; 2]> {
        const NUDGE: f64 = 1e-5;
        let [softer, problem, sharper] =
            [-NUDGE, 0.0, NUDGE].map(|nudge| self.at((at.log_sharpness + nudge).exp()));
        let linear = problem.linearise(coupling, &at.point, parts)?;
        let change = difference(&sharper.residual(&at.point), &softer.residual(&at.point));
        let slope = change.iter().map(|change| change / (2.0 * NUDGE)).collect();
        Some([linear.step(problem.residual(&at.point))?, linear.step(slope)?])
    }
}
