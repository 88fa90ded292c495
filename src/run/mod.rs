//! One scenario, from start to verdict.

mod describe;
mod outcome;
mod session;
mod solve;

use std::num::NonZeroUsize;

pub(crate) use describe::describe;
pub use outcome::Outcome;
pub(crate) use session::{Session, Stop};
pub use solve::{Solution, solve};

use crate::error::{Error, Result};
use crate::limits;
use crate::scenario::Scenario;
use crate::world::{Detail, Phase, Simulation};

/// Runs a scenario to its verdict, on as many threads as pay off.
///
/// The outcome depends on the scenario and its seed alone.
pub fn run(scenario: &Scenario) -> Result<Outcome> {
    run_on_threads(scenario, default_threads())
}

/// The same as [`run`], on at most `threads` threads.
pub fn run_on_threads(scenario: &Scenario, threads: NonZeroUsize) -> Result<Outcome> {
    run_in_detail(scenario, Detail::Full, threads, &Stop::default())
}

pub(crate) fn run_in_detail(
    scenario: &Scenario,
    detail: Detail,
    threads: NonZeroUsize,
    stop: &Stop,
) -> Result<Outcome> {
    let mut simulation = start(scenario, detail, threads)?;
    while simulation.clock().phase != Phase::Judging {
        stop.check()?;
        simulation.advance()?;
    }
    Ok(Outcome::new(scenario, simulation.judge()))
}

pub(crate) fn default_threads() -> NonZeroUsize {
    std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

/// Refuses a run that cannot fit, before anything is allocated for it.
pub(crate) fn admit(scenario: &Scenario) -> Result<()> {
    let help =
        "lower `crowd.vehicles` or `learner.count`, raise `crowd.adoption`, or use a smaller game";
    limits::admit_memory("this run", scenario.setup.memory())
        .map_err(|error: Error| error.with_help(help))
}

fn start(scenario: &Scenario, detail: Detail, threads: NonZeroUsize) -> Result<Simulation> {
    limits::THREADS.admit(threads.get() as u64)?;
    admit(scenario)?;
    Ok(Simulation::new(&scenario.setup, detail, threads.get()))
}
