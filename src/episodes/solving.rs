//! The exact equilibrium of a layered game, or where a baseline ends.

use super::exact::{Attempt, Metric, Problem, Solver};
use crate::basics::error::Result;
use crate::basics::figure::finite;
use crate::basics::statistics::spread_over;
use crate::basics::stop::Stop;
use crate::basics::watch::Watch;
use crate::game::layered::LayeredModel;
use crate::learn::Plan;
use crate::referee::exact::{Baseline, Equilibrium};
use crate::referee::{Score, Terms};

pub(crate) struct Solved {
    pub equilibrium: Equilibrium,
    pub score: Score,
    /// Empty without a baseline.
    pub history: Vec<Progress>,
}

/// One iteration of a baseline, against the referee's equilibrium if there is one.
pub(crate) struct Progress {
    /// Counted from 1.
    pub iteration: u64,
    pub mse: Option<f64>,
    pub distance: Option<f64>,
    pub exploitability: Option<f64>,
}

/// `baseline` comes with its plan and its tolerance.
pub(crate) fn solve(
    model: &LayeredModel,
    terms: &Terms,
    baseline: Option<(Baseline, &Plan, f64)>,
    gap: Option<f64>,
    stop: &Stop,
    watch: Watch<'_>,
) -> Result<Solved> {
    let solver = Solver::new(Problem { stop: stop.clone(), watch, ..Problem::of(model, terms) })?;
    let solver = match gap {
        Some(gap) => solver.aiming_at(gap)?,
        None => solver,
    };
    let (found, history) = match baseline {
        None => (solver.solve()?, Vec::new()),
        Some(baseline) => run_baseline(&solver, baseline, terms.tolerances.equilibrium)?,
    };
    let score = solver.problem.score(&found.course, &found.policy).score;
    Ok(Solved { equilibrium: found.into(), score, history })
}

fn run_baseline(
    solver: &Solver<'_>,
    baseline: (Baseline, &Plan, f64),
    near_enough: f64,
) -> Result<(Attempt, Vec<Progress>)> {
    let (problem, metric) = (&solver.problem, Metric(solver.problem.model));
    let most = (2_000_000 / problem.model.space.pair_count()).clamp(12, 200);
    let (recorded, mut kept) = (spread_over(baseline.1.iterations, most), Vec::new());
    let ended = solver.iterate(
        baseline,
        &|iteration| recorded.contains(&iteration),
        &mut |iteration, now| {
            let exploitability = problem.exploitability(&now.course, &now.policy);
            kept.push((iteration + 1, metric.shares(&now.course.flows), exploitability));
        },
    )?;
    let nearest = solver
        .nearest(&ended.policy, &ended.course.flows, near_enough, &|| solver.solve_to(1.0))?;
    let due = nearest.converged().then(|| metric.shares(&nearest.course.flows));
    let history = kept.into_iter().map(|(iteration, shares, exploitability)| Progress {
        iteration,
        mse: due.as_ref().map(|due| metric.mse(&shares, due)),
        distance: due.as_ref().map(|due| metric.distance(&shares, due)),
        exploitability: finite(exploitability),
    });
    Ok((ended, history.collect()))
}
