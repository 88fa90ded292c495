//! The regret that a policy has beyond an equilibrium's own. The measure is that of a stationary game,
//! and the worst layer counts.

use super::distance::Metric;
use super::forward::Course;
use super::measure::Attempt;
use super::solver::Solver;
use crate::basics::error::Result;
use crate::basics::order::sort_falling;
use crate::basics::policy::{Backup, Operator};
use crate::basics::statistics::weighted_median;
use crate::referee::exact::{blend, dot};
use crate::results::PolicySummary;

/// The miss in the population whose effect on the values is forgiven.
const FORGIVEN_MISS: f64 = 0.02;
/// Less than this share of a usual choice could be the solver's own error.
const LEAST_LOSS: f64 = 1e-4;
const MOST_PROBES: usize = 12;

impl Solver<'_> {
    /// `course` is the policy's own.
    pub fn faults(
        &self,
        policy: &[f64],
        course: &Course,
        target: &Attempt,
    ) -> Result<PolicySummary> {
        let (problem, model, masses) = (&self.problem, self.problem.model, &target.course.masses);
        let (losses, blur) =
            (problem.losses(&target.q), 1.0 / problem.operator.inverse_temperature);
        let forgiven = self.forgiven_loss(target)?.max(LEAST_LOSS * self.choice);
        let excess = |weights: &[f64]| {
            let in_row = |row: usize| {
                let beyond = model
                    .pairs(row)
                    .map(|pair| (policy[pair] - target.policy[pair]) * weights[pair]);
                masses[row] * beyond.sum::<f64>().max(0.0)
            };
            let layers =
                (0..model.layers.layer_count()).map(|layer| model.rows_of(layer).map(in_row).sum());
            layers.fold(0.0, f64::max)
        };
        let is_wrong: Vec<f64> =
            losses.iter().map(|&loss| f64::from(loss > blur.max(forgiven))).collect();
        let second_best = masses.iter().enumerate().filter_map(|(row, &mass)| {
            let mut own = losses[model.pairs(row)].to_vec();
            own.sort_by(f64::total_cmp);
            Some((*own.get(1)?, mass))
        });
        let unit = blur.max(weighted_median(second_best.collect())).max(10.0 * forgiven);
        // This also sees what the policy does in states that the equilibrium leaves empty.
        let gain = problem.exploitability(course, policy)
            - problem.exploitability(&target.course, &target.policy);
        let metric = Metric(model);
        Ok(PolicySummary {
            wrong_decisions: excess(&is_wrong),
            excess_regret: excess(&losses).max(gain / problem.duration()) / unit,
            induced_vs_equilibrium: metric
                .distance(&metric.shares(&course.flows), &metric.shares(&target.course.flows)),
        })
    }

    /// How far a forgiven miss in the crowd moves the losses of the actions that are taken.
    fn forgiven_loss(&self, target: &Attempt) -> Result<f64> {
        let (problem, model) = (&self.problem, self.problem.model);
        let backed_up = match problem.backup {
            Backup::Max => Operator::GREEDY.policy(&model.space, &target.q),
            Backup::Expected => target.policy.clone(),
        };
        let losses = |course: &Course| {
            let mut q = problem.q_of_policy(&course.tables, &backed_up);
            for pairs in (0..model.space.state_count()).map(|row| model.pairs(row)) {
                let best = pairs.clone().max_by(|&a, &b| target.q[a].total_cmp(&target.q[b]));
                let best = best.map_or(0.0, |best| q[best]);
                q[pairs].iter_mut().for_each(|value| *value = best - *value);
            }
            q
        };
        let (usual, flows, mut most) = (losses(&target.course), &target.course.flows, 0.0);
        for probe in 0..MOST_PROBES {
            let moved = problem.among(blend(flows, &self.corner(target, probe), FORGIVEN_MISS))?;
            let change: Vec<f64> =
                losses(&moved).iter().zip(&usual).map(|(now, then)| (now - then).abs()).collect();
            most = f64::max(most, dot(flows, &change) / model.layers.layer_count() as f64);
        }
        Ok(most)
    }

    /// Each layer in one pair. The probes run from its fullest pair to the emptiest of a state that is
    /// visited at all: trying only some can only make the check stricter.
    fn corner(&self, target: &Attempt, probe: usize) -> Vec<f64> {
        let (model, Course { flows, masses, .. }) = (self.problem.model, &target.course);
        let mut corner = vec![0.0; flows.len()];
        for layer in 0..model.layers.layer_count() {
            let rows = model.rows_of(layer).filter(|&row| masses[row] > 1e-6 / masses.len() as f64);
            let mut pairs: Vec<usize> = rows.flat_map(|row| model.pairs(row)).collect();
            sort_falling(&mut pairs, |&pair| flows[pair]);
            corner[pairs[probe * pairs.len() / MOST_PROBES]] = 1.0;
        }
        corner
    }
}
