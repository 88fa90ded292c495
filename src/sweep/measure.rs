//! One run of a sweep, reduced to the figures that are kept.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Sweep;
use super::begun::Begun;
use super::figures::PASSED;
use super::spec::{Command, Detail};
use crate::basics::error::{ErrorKind, Result};
use crate::record::{Checkpoint, RunOptions, finish_with_checkpoints};
use crate::referee;
use crate::results::{Checks, ClassSummary, FlowSummary, Verdict};
use crate::run;
use crate::scenario::Scenario;
use crate::sim::Simulation;

/// The populations of a larger game would swell the journal, and no plot could show them.
const MOST_KEPT_STATES: usize = 500;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Measured {
    pub run: u64,
    /// The verdict, whether the solver converged, or `error`.
    pub outcome: String,
    pub error: Option<String>,
    pub figures: BTreeMap<String, f64>,
    pub history: Vec<Moment>,
    pub estimate: Vec<f64>,
    pub equilibrium: Vec<f64>,
}

/// The iteration, the samples so far, and the figures that are kept by iteration.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Moment(pub u64, pub Option<u64>, pub [Option<f64>; 4]);

/// Fails only if it is asked to stop, or cannot write its `checkpoint`.
pub(super) fn measure(
    sweep: &Sweep,
    run: u64,
    begun: &Begun,
    checkpoint: &Path,
    options: &RunOptions,
) -> Result<Measured> {
    contained(run, || {
        let scenario = sweep.scenario(run / sweep.layout.seeds, sweep.layout.seed(run), begun)?;
        match (sweep.command, scenario.solver) {
            (Some(Command::Solve), _) | (None, Some(_)) => solved(&scenario, sweep.detail, false),
            (Some(Command::Optimum), _) => solved(&scenario, sweep.detail, true),
            (Some(Command::Run), _) | (None, None) => {
                learned(&scenario, sweep.detail, checkpoint, options)
            }
        }
    })
}

/// Turns an error or a panic into the record of a run.
pub(super) fn contained(run: u64, work: impl FnOnce() -> Result<Measured>) -> Result<Measured> {
    let error = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(mut measured)) => {
            for masses in [&mut measured.estimate, &mut measured.equilibrium] {
                if masses.len() > MOST_KEPT_STATES || !masses.iter().all(|mass| mass.is_finite()) {
                    masses.clear();
                }
            }
            return Ok(Measured { run, ..measured });
        }
        Ok(Err(error)) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::Io) => {
            return Err(error);
        }
        Ok(Err(error)) => error.first_line(),
        Err(panic) => {
            let owned = panic.downcast_ref::<String>().map(String::as_str);
            let message = owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            format!("a fault in qmi: {message}")
        }
    };
    Ok(Measured { run, outcome: "error".into(), error: Some(error), ..Measured::default() })
}

fn kept<const N: usize>(figures: [(&str, Option<f64>); N]) -> BTreeMap<String, f64> {
    let finite = figures.into_iter().filter_map(|(name, value)| {
        value.filter(|value| value.is_finite()).map(|value| (name.to_owned(), value))
    });
    finite.collect()
}

fn learned(
    scenario: &Scenario,
    detail: Detail,
    checkpoint: &Path,
    options: &RunOptions,
) -> Result<Measured> {
    let detail = if detail == Detail::Full { referee::Detail::Full } else { referee::Detail::Lean };
    // A run whose checkpoint is missing or damaged starts again, and comes to the same results.
    let simulation = Checkpoint::read(checkpoint)
        .and_then(|saved| saved.resume(scenario, detail, NonZeroUsize::MIN))
        .or_else(|_| Simulation::in_detail(scenario, detail, NonZeroUsize::MIN))?;
    let outcome = finish_with_checkpoints(simulation, checkpoint, options, |_, _| {})?;
    let (found, history) = (outcome.findings(), &outcome.record.history);
    let (lead, assumptions) = (found.groups.first(), found.equilibrium.assumptions);
    let mut figures = kept([
        (PASSED, Some(f64::from(found.verdict == Verdict::Pass))),
        ("mse", found.mse),
        ("estimate_vs_equilibrium", found.estimate_vs_equilibrium),
        ("estimate_vs_crowd", Some(found.estimate_vs_crowd)),
        ("estimate_vs_induced", Some(found.estimate_vs_induced)),
        ("crowd_vs_equilibrium", found.crowd_vs_equilibrium),
        ("snapshot_vs_induced", Some(found.snapshot_vs_induced)),
        ("untrained_vs_equilibrium", found.untrained.estimate_vs_equilibrium),
        ("exploitability", found.exploitability),
        ("equilibrium_exploitability", found.equilibrium.exploitability),
        ("q_gap", found.q_gap),
        ("deviation_gain", found.deviation_gain.map(|gain| gain.mean)),
        ("nash_gap", lead.and_then(|group| Some(group.nash_gap.as_ref()?.mean))),
        ("nash_gap_99", lead.and_then(|group| group.nash_gap.as_ref()?.quantile(0.99))),
        ("relative_gap", found.checks.get(Checks::RELATIVE_GAP).and_then(|check| check.value)),
        ("learner_mse", lead.and_then(|group| group.learner_mse)),
        ("spread", lead.map(|group| group.spread)),
        ("numbers_communicated", lead.map(|group| group.numbers_communicated as f64)),
        ("mse_noise", history.last().map(|row| row.mse_noise)),
        ("residual", found.equilibrium.residual),
        ("spectral_radius", assumptions.and_then(|held| held.spectral_radius)),
        ("mixing_time", assumptions.and_then(|held| held.mixing_time).map(|ticks| ticks as f64)),
        ("iterations", Some(found.iterations as f64)),
    ]);
    figures.extend(of_traffic(found.traffic, &found.classes));
    let moments = history.iter().map(|row| {
        let figures = [row.mse, row.estimate_vs_equilibrium, row.exploitability, row.q_gap];
        Moment(row.iteration, Some(row.samples), figures)
    });
    Ok(Measured {
        outcome: found.verdict.to_string(),
        figures,
        history: moments.collect(),
        estimate: outcome.estimate(),
        equilibrium: outcome.equilibrium().unwrap_or_default(),
        ..Measured::default()
    })
}

fn of_traffic(flows: Option<FlowSummary>, classes: &[ClassSummary]) -> BTreeMap<String, f64> {
    let mean_time = |is_fleet: bool| {
        let own = || classes.iter().filter(|class| class.is_fleet == is_fleet);
        Some(
            own().map(|class| class.total_time).sum::<Option<f64>>()?
                / own().map(|class| class.demand).sum::<f64>(),
        )
    };
    let Some(flows) = flows else { return BTreeMap::new() };
    kept([
        ("total_time", flows.total_time),
        ("mean_time", flows.mean_time),
        ("mean_trip_cost", flows.mean_trip_cost),
        ("toll_revenue", flows.toll_revenue),
        ("fleet_mean_time", mean_time(true)),
        ("selfish_mean_time", mean_time(false)),
        ("price_of_anarchy", flows.price_of_anarchy),
    ])
}

fn solved(scenario: &Scenario, detail: Detail, optimum: bool) -> Result<Measured> {
    run::admit(scenario)?;
    let solution = run::solve_with(scenario, &run::SolveOptions { optimum, ..Default::default() })?;
    let last = solution.history.last();
    let setup = &scenario.setup;
    let is_studied = detail == Detail::Full && solution.converged();
    let assumptions =
        is_studied.then(|| setup.referee.assumptions(setup, solution.population())).flatten();
    let mut figures = kept([
        (PASSED, Some(f64::from(solution.converged()))),
        ("mse", last.and_then(|row| row.mse)),
        ("estimate_vs_equilibrium", last.and_then(|row| row.estimate_vs_equilibrium)),
        ("exploitability", solution.exploitability()),
        ("q_gap", last.and_then(|row| row.q_gap)),
        ("residual", Some(solution.residual())),
        ("spectral_radius", assumptions.and_then(|held| held.spectral_radius)),
        ("mixing_time", assumptions.and_then(|held| held.mixing_time).map(|ticks| ticks as f64)),
        ("iterations", last.map(|row| row.iteration as f64)),
    ]);
    figures.extend(
        solution
            .flows()
            .into_iter()
            .flat_map(|flows| of_traffic(Some(flows.summary), &flows.classes)),
    );
    let moments = solution.history.iter().map(|row| {
        let figures = [row.mse, row.estimate_vs_equilibrium, row.exploitability, row.q_gap];
        Moment(row.iteration, None, figures)
    });
    Ok(Measured {
        outcome: if solution.converged() { "converged" } else { "not converged" }.into(),
        figures,
        history: moments.collect(),
        estimate: solution.population().to_vec(),
        ..Measured::default()
    })
}
