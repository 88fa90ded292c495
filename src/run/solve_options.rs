//! How far a solver goes.

use std::num::NonZeroUsize;
use std::time::Duration;

use super::start::default_threads;
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::basics::stop::Stop;

/// How a game is solved. Start from the default, and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The relative gap to stop at, and to call converged. By default 1e-6 is converged, and the
    /// solver goes on towards 1e-10 while that is cheap. With queues these are 0.01 and 1e-4. In a layered game it is the residual as a
    /// share of the uniform policy's.
    pub gap: Option<f64>,
    /// The solver ends with the first step that passes it, and gives its best attempt. By default there is none.
    pub time_limit: Option<Duration>,
    /// For Traffic without queues: find the system optimum, which has the least total cost, and the price of anarchy.
    pub optimum: bool,
    /// The most threads to use; by default all cores. No result depends on them.
    pub threads: NonZeroUsize,
    /// Keep a clone, to end the solver after its present round from another thread.
    pub stop: Stop,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            gap: None,
            time_limit: None,
            optimum: false,
            threads: default_threads(),
            stop: Stop::default(),
        }
    }
}

impl SolveOptions {
    /// Refuses what the solver that will be used does not take.
    pub(super) fn check(&self, takes_gap: bool, takes_time_limit: bool) -> Result<()> {
        limits::THREADS.admit(self.threads.get() as u64)?;
        if self.time_limit.is_some() && !takes_time_limit {
            return Err(Error::input(
                "a baseline runs for its `solver.iterations`, and takes no time limit",
            ));
        } else if self.gap.is_some() && !takes_gap {
            let message = "a target gap is for Traffic only, with no `solver` field";
            let help = "a game with a horizon, a start, `nu` or populations takes a gap too";
            return Err(Error::input(message).with_help(help));
        }
        match self.gap {
            Some(gap) if !(gap > 0.0 && gap < 1.0) => {
                Err(Error::input(format!("the target gap must lie between 0 and 1, not {gap}")))
            }
            _ => Ok(()),
        }
    }
}
