//! Follows an equilibrium as the inverse temperature rises.

use super::equilibrium::SHARP_TOLERANCE;
use super::linear::{difference, largest};
use super::newton::Point;
use super::problem::{Equilibrium, Problem};
use super::sensitivity::Coupling;
use super::stationary::induced;
use crate::basics::figure::Figure;
use crate::basics::policy::Operator;

/// How hard a branch of equilibria is followed.
#[derive(Clone, Copy)]
pub(super) struct Persistence {
    pub steps: usize,
    /// Whether the population may jump to another branch where its own folds back.
    pub leaps: bool,
    /// A greedy equilibrium is reached at this residual.
    pub enough: f64,
}

impl Persistence {
    pub const FULL: Self = Self { steps: 400, leaps: true, enough: 0.1 * SHARP_TOLERANCE };
}

impl Problem<'_> {
    /// From the policy that ignores Q, and the population that it leads to from `start`.
    pub(super) fn follow(&self, coupling: Option<&Coupling>, start: &[f64]) -> Equilibrium {
        let model = self.model;
        let first = self
            .prior
            .map_or_else(|| crate::basics::policy::uniform_policy(&model.space), <[f64]>::to_vec);
        let point = self.at(0.0).point(induced(model, &first, start).population);
        let Some(coupling) = coupling else {
            return self.judge(self.operator, point);
        };
        let mdp = self.mdp(&point.population);
        let q = mdp.action_values(&point.values);
        let advantage =
            difference(&mdp.back_up(Operator::GREEDY, &q), &mdp.back_up(Operator::UNIFORM, &q));
        let scale = largest(advantage).max(1e-9 * largest(mdp.rewards.iter().copied())).max(1e-30);
        let soft = f64::min(0.05 / scale, self.operator.inverse_temperature);
        self.sharpen(coupling, point, soft, Persistence::FULL)
    }

    /// `point` is at or near an equilibrium for the inverse temperature `reached`.
    pub(super) fn sharpen(
        &self,
        coupling: &Coupling,
        mut point: Point,
        mut reached: f64,
        persistence: Persistence,
    ) -> Equilibrium {
        let goal = self.operator.inverse_temperature;
        let mut factor = 2.0f64;
        let mut folds = 0;
        for _ in 0..persistence.steps {
            if !self.watch.goes_on(format_args!("sharpening the policy, at {}", Figure(reached))) {
                break;
            }
            let next = self.at(f64::min(reached * factor, goal));
            let Some(solved) = next.newton(coupling, point.clone(), 12) else {
                if factor > 1.01 {
                    factor = (next.operator.inverse_temperature / reached).sqrt();
                    continue;
                }
                // The branch folds back here, and the population has to jump to another.
                let leap = persistence.leaps.then(|| self.leap(coupling, reached, &point));
                let round = || {
                    folds += 1;
                    let is_affordable = folds <= 20 && self.model.successors.len() <= 20_000;
                    is_affordable.then(|| self.round_fold(coupling, reached, &point))?
                };
                let Some((sharper, solved)) = leap.flatten().or_else(round) else { break };
                (reached, point, factor) = (sharper, solved, 1.2);
                continue;
            };
            (reached, point) = (next.operator.inverse_temperature, solved);
            factor = factor.powf(1.3).min(4.0);
            let is_sharp_enough =
                || self.judge(next.operator, point.clone()).residual < persistence.enough;
            if reached == goal || self.operator.is_sharp() && is_sharp_enough() {
                break;
            }
        }
        if !self.operator.is_sharp() {
            return self.judge(self.operator, point);
        }
        let [pure, mixed] =
            [goal, reached].map(|sharpness| self.judge(self.operator.at(sharpness), point.clone()));
        // Only the mixed policy keeps the prior's way of sharing ties.
        let keeps_prior = self.prior.is_some() && mixed.converged();
        if pure.residual <= mixed.residual && !keeps_prior { pure } else { mixed }
    }

    fn leap(&self, coupling: &Coupling, reached: f64, from: &Point) -> Option<(f64, Point)> {
        let sharper = f64::min(1.3 * reached, self.operator.inverse_temperature);
        let problem = self.at(sharper);
        let landed = problem.relax(Some(coupling), &from.population, usize::MAX);
        (landed.converged() && sharper > reached)
            .then(|| (sharper, problem.point(landed.population)))
    }
}
