//! Plain steps towards the best response.
//!
//! They leave an unstable equilibrium, on which implicit steps can stall. In a long episode they settle
//! the early times first, and so reach equilibria that switch from one action to another many times.

use super::measure::Attempt;
use super::solver::Solver;
use crate::basics::error::Result;
use crate::basics::policy::{Operator, maximum};
use crate::basics::random::normalise;
use crate::referee::exact::blend;

/// Each is tried for so many passes of the game, and so many more for each time.
const LEAST_PASSES: usize = 400;
const PASSES_PER_TIME: usize = 20;
/// All passes of one together read at most so many transitions.
const MOST_WORK: usize = 300_000_000;

#[derive(Clone, Copy)]
pub(super) enum Response {
    /// This share of the way to the operator's policy.
    Damped(f64),
    /// Each chance moves by this much for a usual choice's worth of value. For a sharp policy.
    Projected(f64),
}

impl Solver<'_> {
    /// The best policy on the way from `chances`.
    pub(super) fn respond(&self, mut chances: Vec<f64>, response: Response) -> Result<Attempt> {
        let (model, operator) = (self.problem.model, self.problem.operator);
        let passes = LEAST_PASSES + PASSES_PER_TIME * model.layers.time_count();
        let (mut least, mut best) = (f64::INFINITY, chances.clone());
        for _ in 0..passes.min((MOST_WORK / model.transition_count.max(1)).max(20)) {
            let now = self.measure(chances)?;
            if now.converged() {
                return Ok(now);
            } else if now.residual < least {
                least = now.residual;
                best.clone_from(&now.chances);
            }
            chances = now.chances;
            match response {
                Response::Projected(rate) if operator.is_sharp() => {
                    for pairs in (0..model.space.state_count()).map(|row| model.pairs(row)) {
                        project(&mut chances[pairs.clone()], &now.q[pairs], rate / self.choice);
                    }
                }
                Response::Damped(rate) | Response::Projected(rate) => {
                    let due = Operator::softmax(operator.inverse_temperature)
                        .policy(&model.space, &now.q);
                    chances = blend(&chances, &due, rate.min(0.5));
                }
            }
        }
        self.measure(best)
    }
}

/// The nearest probabilities to `chances + rate * values`, each kept just above 0.
fn project(chances: &mut [f64], values: &[f64], rate: f64) {
    let best = maximum(values);
    chances.iter_mut().zip(values).for_each(|(chance, value)| *chance += rate * (value - best));
    let mut level = maximum(chances) - 1.0;
    // Each round drops an action or is the last.
    for _ in 0..chances.len() {
        let above = chances.iter().filter(|chance| **chance > level);
        let (count, total) =
            above.fold((0.0, 0.0), |(count, total), chance| (count + 1.0, total + chance));
        if (total - 1.0) / count <= level {
            break;
        }
        level = (total - 1.0) / count;
    }
    chances.iter_mut().for_each(|chance| *chance = (*chance - level).max(1e-12));
    normalise(chances);
}
