//! A checked scenario, and the work that is done on one.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;

use super::arrays::{self, Array};
use super::errors::CallbackFailure;
use super::job::Job;
use super::results::Finished;
use super::source::Source;
use crate::basics::error::Error;

use crate::basics::space::{Space, StateId};
use crate::game::Shape;
use crate::run::Given;
use crate::run::{self, SolveOptions, default_threads};
use crate::scenario::{Exact, Scenario};
use crate::sim::Simulation;

#[pyclass(frozen, module = "qmi_sim._native")]
pub(super) struct Checked {
    pub scenario: Scenario,
    pub failure: CallbackFailure,
}

#[pymethods]
impl Checked {
    #[new]
    fn new(py: Python<'_>, source: Source<'_>) -> PyResult<Self> {
        let failure = CallbackFailure::default();
        let builder = source.builder(&failure)?;
        Ok(Self { scenario: failure.detached(py, || builder.build())?, failure })
    }

    fn name(&self) -> &str {
        self.scenario.name()
    }

    fn ron(&self) -> String {
        self.scenario.to_ron()
    }

    fn notes(&self) -> Vec<String> {
        [&self.scenario.warnings[..], self.scenario.notes()].concat()
    }

    fn state_names(&self) -> Vec<String> {
        self.scenario.state_names()
    }

    /// State by state.
    fn action_names(&self) -> Vec<Vec<String>> {
        self.states().map(|state| self.scenario.action_names(state)).collect()
    }

    fn action_counts(&self, py: Python<'_>) -> PyResult<Array> {
        let count = |state| self.scenario.setup.game.space().row(state).len() as i64;
        arrays::integers(py, &self.states().map(count).collect::<Vec<_>>())
    }

    /// How many columns a policy has, and each pair's, unless actions are numbered within each state.
    fn action_columns(&self) -> Option<(usize, Vec<u32>)> {
        self.scenario.setup.game.action_columns()
    }

    /// The horizon and the populations' names.
    fn layers(&self) -> (Option<usize>, Vec<String>) {
        let layers = self.scenario.layers();
        layers
            .map(|layers| (layers.horizon(), layers.population_names().to_vec()))
            .unwrap_or_default()
    }

    fn is_layered(&self) -> bool {
        self.scenario.layers().is_some()
    }

    fn reads_actions(&self) -> bool {
        self.scenario.setup.game.reads_actions()
    }

    fn discount(&self) -> f64 {
        self.scenario.setup.discount
    }

    fn has_trips(&self) -> bool {
        self.scenario.traffic.is_some()
    }

    /// Whether some states are likelier than others at the start.
    fn has_start(&self) -> bool {
        let Exact::Layered(model) = &self.scenario.exact else { return false };
        model
            .start
            .chunks(model.layers.state_count())
            .any(|own| own.iter().any(|mass| *mass != own[0]))
    }

    /// Of each of the game's own states, from −1 to 1, if they lie on a ring or a grid.
    fn coordinates(&self) -> Vec<[f64; 2]> {
        let game = &self.scenario.setup.game;
        let shape = match game.shape() {
            Shape::Layered { states, .. } => *states,
            plain => plain,
        };
        let count = game.space().state_count() / game.layer_count();
        match shape {
            Shape::Ring { .. } => {
                let angle = |cell| std::f64::consts::TAU * cell as f64 / count as f64;
                (0..count).map(angle).map(|angle| [angle.cos(), angle.sin()]).collect()
            }
            Shape::Grid { width, height, cells } => {
                let scaled = |at: usize, size: usize| (2 * at + 1) as f64 / size as f64 - 1.0;
                cells
                    .iter()
                    .map(|[column, row]| [scaled(*column, width), scaled(*row, height)])
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    fn vehicles(&self) -> u64 {
        self.scenario.setup.vehicles
    }

    /// Those of all of the lead group's learners in one iteration.
    fn steps(&self) -> u64 {
        let setup = &self.scenario.setup;
        setup.steps.saturating_mul(setup.lead().count)
    }

    fn run(&self, py: Python<'_>, job: &Job, threads: Option<NonZeroUsize>) -> PyResult<Finished> {
        self.failure.detached(py, || {
            let threads = threads.unwrap_or_else(default_threads);
            let mut simulation = Simulation::on_threads(&self.scenario, threads)?;
            job.finish(&mut simulation, &self.failure).map(Finished::of_run)
        })
    }

    fn solve(
        &self,
        py: Python<'_>,
        job: &Job,
        threads: Option<NonZeroUsize>,
        gap: Option<f64>,
        seconds: Option<f64>,
        optimum: bool,
    ) -> PyResult<Finished> {
        let time_limit = seconds.map(Duration::try_from_secs_f64).transpose();
        let options = SolveOptions {
            gap,
            optimum,
            time_limit: time_limit
                .map_err(|_| Error::input("`time_limit` must be 0 seconds or more"))?,
            threads: threads.unwrap_or_else(default_threads),
            stop: job.stop.clone(),
        };
        self.failure.detached(py, || {
            let show =
                |_, activity: std::fmt::Arguments<'_>| job.report(None, activity.to_string());
            let solve = || run::solve_watched(&self.scenario, &options, &show);
            job.solving(&self.failure, solve)?.map(Finished::of_solution)
        })
    }

    /// `policy` has a number for each pair, and `counts` says how many each state has.
    fn judge(
        &self,
        py: Python<'_>,
        job: &Job,
        policy: &Bound<'_, PyAny>,
        counts: &Bound<'_, PyAny>,
    ) -> PyResult<Finished> {
        let policy: Vec<f64> = arrays::read(policy)?;
        let space =
            Space::new(arrays::read::<i64>(counts)?.into_iter().map(|count| count as usize));
        self.failure.detached(py, || {
            let rows = space.states().map_while(|state| policy.get(space.row(state)));
            job.solving(&self.failure, || run::judge(&self.scenario, rows))?
                .map(Finished::of_ruling)
        })
    }

    /// The exploitability and the mean return, of a file or of a policy as for `judge`.
    fn score(
        &self,
        py: Python<'_>,
        job: &Job,
        policy: &Bound<'_, PyAny>,
    ) -> PyResult<[Option<f64>; 2]> {
        let score = self.with_policy(py, job, policy, |given| given.scored())?.score;
        Ok([score.exploitability, score.mean_return])
    }

    fn best_response(
        &self,
        py: Python<'_>,
        job: &Job,
        policy: &Bound<'_, PyAny>,
    ) -> PyResult<Array> {
        arrays::floats(
            py,
            self.with_policy(py, job, policy, |given| given.best_response())?.as_slice(),
        )
    }

    fn judge_routes(&self, py: Python<'_>, job: &Job, path: PathBuf) -> PyResult<Finished> {
        self.failure.detached(py, || {
            job.solving(&self.failure, || run::judge_routes(&self.scenario, path))?
                .map(Finished::of_ruling)
        })
    }

    fn judge_file(&self, py: Python<'_>, job: &Job, path: PathBuf) -> PyResult<Finished> {
        self.failure.detached(py, || {
            job.solving(&self.failure, || run::judge_file(&self.scenario, path))?
                .map(Finished::of_ruling)
        })
    }
}

impl Checked {
    /// `policy` is a path, or has a number for each pair.
    fn with_policy<T: Send>(
        &self,
        py: Python<'_>,
        job: &Job,
        policy: &Bound<'_, PyAny>,
        work: fn(Given<'_>) -> crate::basics::error::Result<T>,
    ) -> PyResult<T> {
        let path: Option<PathBuf> = policy.extract().ok();
        let by_pair: Vec<f64> = if path.is_some() { Vec::new() } else { arrays::read(policy)? };
        self.failure.detached(py, || {
            let space = self.scenario.setup.game.space();
            let rows = space.states().map_while(|state| by_pair.get(space.row(state)));
            let given = match &path {
                Some(path) => Given::from_file(&self.scenario, path),
                None => Given::from_rows(&self.scenario, rows),
            };
            job.solving(&self.failure, || work(given?))?
        })
    }

    fn states(&self) -> impl Iterator<Item = StateId> {
        (0..self.scenario.state_names().len()).map(StateId::new)
    }
}
