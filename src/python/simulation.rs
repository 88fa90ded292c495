//! A world that Python steps.

use std::num::NonZeroUsize;

use pyo3::prelude::*;

use super::arrays::{self, Array};
use super::errors::CallbackFailure;
use super::job::Job;
use super::results::Finished;
use super::scenario::Checked;
use crate::basics::error::Error;
use crate::basics::space::ActionId;
use crate::referee::Detail;
use crate::run::default_threads;
use crate::sim::{Observations, Simulation};

#[pyclass(module = "qmi_sim._native")]
pub(super) struct World {
    simulation: Simulation,
    failure: CallbackFailure,
}

/// States, rewards and discounts.
fn to_arrays(py: Python<'_>, seen: &Observations) -> PyResult<(Array, Array, Array)> {
    let states: Vec<i64> = seen.states.iter().map(|state| state.index() as i64).collect();
    Ok((
        arrays::integers(py, &states)?,
        arrays::floats(py, &seen.rewards)?,
        arrays::floats(py, &seen.discounts)?,
    ))
}

fn to_actions(actions: &Bound<'_, PyAny>) -> PyResult<Vec<ActionId>> {
    let numbers: Vec<i64> = arrays::read(actions)?;
    if let Some(entry) = numbers.iter().position(|number| u32::try_from(*number).is_err()) {
        let message =
            format!("entry {entry} of the actions: there is no action {}", numbers[entry]);
        return Err(Error::input(message).into());
    }
    Ok(numbers.into_iter().map(|number| ActionId::new(number as usize)).collect())
}

/// From a byte for each agent.
fn to_flags(bytes: &[u8]) -> Vec<bool> {
    bytes.iter().map(|byte| *byte != 0).collect()
}

#[pymethods]
impl World {
    /// Unless it `is_recorded`, it keeps nothing for a report.
    #[new]
    fn new(
        py: Python<'_>,
        checked: &Checked,
        threads: Option<NonZeroUsize>,
        is_recorded: bool,
    ) -> PyResult<Self> {
        let detail = if is_recorded { Detail::Full } else { Detail::Lean };
        let threads = threads.unwrap_or_else(default_threads);
        let build = || Simulation::in_detail(&checked.scenario, detail, threads);
        Ok(Self {
            simulation: checked.failure.detached(py, build)?,
            failure: checked.failure.clone(),
        })
    }

    /// `masses` must have the due length.
    fn start_from_estimate(&mut self, masses: &Bound<'_, PyAny>) -> PyResult<()> {
        let masses: Vec<f64> = arrays::read(masses)?;
        self.simulation.start_from_estimate(&masses);
        Ok(())
    }

    fn observe(&self, py: Python<'_>) -> PyResult<(Array, Array, Array)> {
        to_arrays(py, &self.simulation.observations())
    }

    fn act(
        &mut self,
        py: Python<'_>,
        actions: &Bound<'_, PyAny>,
    ) -> PyResult<(Array, Array, Array)> {
        let actions = to_actions(actions)?;
        to_arrays(py, &self.failure.detached(py, || self.simulation.act(&actions))?)
    }

    fn act_apart(
        &mut self,
        py: Python<'_>,
        actions: &Bound<'_, PyAny>,
        chosen: &[u8],
    ) -> PyResult<()> {
        let (actions, chosen) = (to_actions(actions)?, to_flags(chosen));
        self.failure.detached(py, || self.simulation.act_apart(&actions, &chosen))
    }

    fn send_to_start(&mut self, chosen: &[u8]) {
        self.simulation.send_to_start(&to_flags(chosen));
    }

    fn step(&mut self, py: Python<'_>) -> PyResult<()> {
        self.failure.detached(py, || self.simulation.step())
    }

    fn step_iteration(&mut self, py: Python<'_>, job: &Job) -> PyResult<()> {
        let start = self.simulation.clock().tick();
        let is_enough = |simulation: &Simulation| {
            let clock = simulation.clock();
            !simulation.is_training() || clock.tick() > start && clock.ends_iteration
        };
        self.failure.detached(py, || job.run_until(&mut self.simulation, &self.failure, &is_enough))
    }

    fn finish(&mut self, py: Python<'_>, job: &Job) -> PyResult<Finished> {
        let finish = || job.finish(&mut self.simulation, &self.failure);
        self.failure.detached(py, finish).map(Finished::of_run)
    }

    fn is_training(&self) -> bool {
        self.simulation.is_training()
    }

    fn is_finished(&self) -> bool {
        self.simulation.is_finished()
    }

    fn tick(&self) -> u64 {
        self.simulation.clock().tick()
    }

    fn iteration(&self) -> u64 {
        self.simulation.clock().iteration()
    }

    fn census(&self, py: Python<'_>) -> PyResult<Array> {
        arrays::floats(py, &self.simulation.census().shares())
    }

    fn estimate(&self, py: Python<'_>) -> PyResult<Array> {
        arrays::floats(py, &self.simulation.estimate())
    }

    fn policy(&self, py: Python<'_>) -> PyResult<Array> {
        arrays::floats(py, self.failure.detached(py, || self.simulation.policy())?.as_slice())
    }
}
