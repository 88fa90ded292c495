//! Fixed-point iteration, fictitious play and mirror descent on a layered game.

use super::measure::Attempt;
use super::solver::Solver;
use crate::basics::error::Result;
use crate::basics::policy::{Backup, Operator, uniform_policy};
use crate::learn::Plan;
use crate::referee::exact::{Baseline, blend};

struct Iterate {
    policy: Vec<f64>,
    /// Fictitious play's mean of earlier flows, and otherwise the policy's own.
    flows: Vec<f64>,
    /// Mirror descent's, by pair.
    scores: Vec<f64>,
}

impl Solver<'_> {
    /// Starts from the uniform policy, and ends after the plan's iterations or sooner at `tolerance`.
    /// `watch` sees the iterations that `is_recorded`, counted from 0, and the last.
    pub fn iterate(
        &self,
        (baseline, plan, tolerance): (Baseline, &Plan, f64),
        is_recorded: &dyn Fn(u64) -> bool,
        watch: &mut dyn FnMut(u64, &Attempt),
    ) -> Result<Attempt> {
        let policy = uniform_policy(&self.problem.model.space);
        let flows = self.problem.follow(&policy, None)?.flows;
        let mut now = Iterate { scores: vec![0.0; policy.len()], policy, flows };
        let mut iteration = 0;
        loop {
            now = self.advance(baseline, plan.stage(iteration).policy, now, iteration)?;
            let is_last = iteration + 1 >= plan.iterations;
            if is_last || is_recorded(iteration) || iteration % 16 == 0 {
                // A mean of stationary flows may keep several crowds in place, and its own is meant.
                let (masses, chances) = (
                    self.problem.model.masses(&now.flows),
                    self.without_random_choices(&now.policy),
                );
                let measured = self.setting_out_from(&masses).measure(chances)?;
                let attempt = Attempt { tolerance, ..measured };
                if is_last || attempt.converged() || is_recorded(iteration) {
                    watch(iteration, &attempt);
                }
                if is_last || attempt.converged() {
                    return Ok(attempt);
                }
            }
            iteration += 1;
        }
    }

    fn advance(
        &self,
        baseline: Baseline,
        operator: Operator,
        now: Iterate,
        iteration: u64,
    ) -> Result<Iterate> {
        let (problem, space) = (&self.problem, &*self.problem.model.space);
        let (crowd, mut scores) = (problem.among(now.flows)?, now.scores);
        let mut policy = if let Baseline::MirrorDescent { rate } = baseline {
            let q = problem.backed_up(&crowd, &now.policy);
            if operator.is_sharp() {
                // Scores that only grow make a softmax ever sharper.
                scores.iter_mut().zip(&q).for_each(|(score, value)| *score += rate * value);
                operator.at(1.0).policy(space, &scores)
            } else {
                scores = blend(&scores, &q, rate);
                operator.policy(space, &scores)
            }
        } else {
            let backup = if problem.backup == Backup::Max { Operator::GREEDY } else { operator };
            operator.policy(space, &problem.q_of_operator(&crowd.tables, backup))
        };
        let mut flows = problem.follow(&policy, Some(&crowd.masses))?.flows;
        if baseline == Baseline::FictitiousPlay {
            flows = blend(&crowd.flows, &flows, 2.0 / (iteration as f64 + 2.0));
            for (row, mass) in problem.model.masses(&flows).into_iter().enumerate() {
                let pairs = problem.model.pairs(row).filter(|_| mass > f64::MIN_POSITIVE);
                pairs.for_each(|pair| policy[pair] = flows[pair] / mass);
            }
        }
        Ok(Iterate { policy, flows, scores })
    }
}
