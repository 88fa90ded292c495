//! What passes between long work and the Python thread that waits for it.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use super::errors::CallbackFailure;
use crate::basics::abandon::abandonable;
use crate::basics::error::Result;
use crate::basics::stop::Stop;
use crate::results::Outcome;
use crate::sim::Simulation;

const GLANCE: Duration = Duration::from_millis(50);

#[pyclass(frozen, module = "qmi_sim._native")]
#[derive(Default)]
pub(super) struct Job {
    pub stop: Stop,
    progress: Mutex<(Option<f64>, String)>,
}

#[pymethods]
impl Job {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn request_stop(&self) {
        self.stop.request();
    }

    /// The share that is done, if that is known, and what is being done.
    fn progress(&self) -> (Option<f64>, String) {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Job {
    pub fn report(&self, share: Option<f64>, activity: String) {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner) = (share, activity);
    }

    /// For the referee's work.
    pub fn solving<T>(&self, failure: &CallbackFailure, work: impl FnOnce() -> T) -> Result<T> {
        self.report(None, "the referee solves the game".into());
        abandonable(vec![self.stop.clone(), failure.stop.clone()], work)
    }

    pub fn run_until(
        &self,
        simulation: &mut Simulation,
        failure: &CallbackFailure,
        is_enough: &dyn Fn(&Simulation) -> bool,
    ) -> Result<()> {
        let mut next_glance = Instant::now();
        simulation.run_until(|simulation| {
            self.stop.check().and(failure.stop.check())?;
            if Instant::now() >= next_glance {
                let (clock, setup) = (simulation.clock(), simulation.setup());
                let share =
                    clock.samples(setup) as f64 / setup.iterations as f64 / setup.steps as f64;
                self.report(Some(share), clock.activity(setup));
                next_glance = Instant::now() + GLANCE;
            }
            Ok(is_enough(simulation))
        })
    }

    pub fn finish(
        &self,
        simulation: &mut Simulation,
        failure: &CallbackFailure,
    ) -> Result<Outcome> {
        self.run_until(simulation, failure, &|_| false)?;
        let finished = simulation.finished()?;
        self.solving(failure, || finished.judge())?
    }
}
