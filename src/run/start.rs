//! From a scenario to a world, and on to the verdict.

use std::num::NonZeroUsize;

use crate::basics::error::Result;
use crate::basics::limits;
use crate::basics::memory::admit_memory;
use crate::referee::Detail;
use crate::results::Outcome;
use crate::scenario::{Exact, Scenario};
use crate::sim::{SimdLevel, Simulation};

/// Runs a scenario to its verdict, on as many threads as pay off.
///
/// The outcome depends on the scenario and its seed alone.
pub fn run(scenario: &Scenario) -> Result<Outcome> {
    Simulation::new(scenario)?.finish()
}

/// The same as [`run`], on at most `threads` threads.
pub fn run_on_threads(scenario: &Scenario, threads: NonZeroUsize) -> Result<Outcome> {
    Simulation::on_threads(scenario, threads)?.finish()
}

impl Simulation {
    /// Spawns the scenario's vehicles. It uses as many threads as pay off.
    pub fn new(scenario: &Scenario) -> Result<Self> {
        Self::on_threads(scenario, default_threads())
    }

    /// The same, on at most `threads` threads. No result depends on them.
    pub fn on_threads(scenario: &Scenario, threads: NonZeroUsize) -> Result<Self> {
        Self::in_detail(scenario, Detail::Full, threads)
    }

    pub(crate) fn in_detail(
        scenario: &Scenario,
        detail: Detail,
        threads: NonZeroUsize,
    ) -> Result<Self> {
        limits::THREADS.admit(threads.get() as u64)?;
        admit(scenario)?;
        Ok(Self::of(&scenario.setup, detail, threads.get()))
    }
}

pub(crate) fn default_threads() -> NonZeroUsize {
    std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

/// Refuses a run that cannot fit, before anything is allocated for it.
pub(crate) fn admit(scenario: &Scenario) -> Result<()> {
    SimdLevel::ensure_cap_is_known()?;
    let help =
        "lower `crowd.vehicles` or `learner.count`, raise `crowd.adoption`, or use a smaller game";
    admit_memory("this run", scenario.setup.memory()).map_err(|error| error.with_help(help))
}

/// The same for the referee's work alone.
pub(super) fn admit_solver(scenario: &Scenario) -> Result<()> {
    let bytes = match scenario.exact {
        // Its solver keeps a few paths for each trip, which its input has paid for.
        Exact::Assignment(_) => return Ok(()),
        _ => scenario.setup.memory_without_vehicles(),
    };
    admit_memory("solving this game", bytes).map_err(|error| error.with_help("use a smaller game"))
}
