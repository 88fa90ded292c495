//! Sweeps from a Rust program, which can supply its own games and agents.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::journal::Journal;
use super::measure::Measured;
use super::points::{Preparation, Sweep};
use super::queue::work_through;
use super::results::{Results, conclude};
use super::shard::Shard;
use super::source::Source;
use crate::basics::error::Result;
use crate::basics::stop::Stop;
use crate::record::{Folder, RunOptions};
use crate::scenario::ScenarioBuilder;

/// Supplies the Rust code that a sweep's scenarios name, before the sweep is checked.
pub struct SweepBuilder {
    source: Source,
    preparations: Vec<Preparation>,
}

impl SweepBuilder {
    /// Starts from RON text. Paths inside it are relative to the working directory.
    pub fn from_ron(ron: &str) -> Self {
        Self { source: Source::from_ron(ron), preparations: Vec::new() }
    }

    /// Starts from a file, or failing that from a built-in sweep. Paths inside it are relative to it.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { source: Source::named(path.as_ref())?, preparations: Vec::new() })
    }

    /// Passes every run's scenario through `prepare`, before the sweep's own settings apply.
    #[must_use]
    pub fn scenarios(
        mut self,
        prepare: impl Fn(ScenarioBuilder) -> ScenarioBuilder + Send + Sync + 'static,
    ) -> Self {
        self.preparations.push(Arc::new(prepare));
        self
    }

    /// Checks the sweep, and tries the scenario of every point.
    pub fn build(self) -> Result<Sweep> {
        let mut sweep = Sweep::parse(self.source)?;
        sweep.preparations = self.preparations;
        sweep.surveyed(&Stop::default())
    }
}

impl Sweep {
    /// Does what `qmi sweep --out` does.
    pub fn run_in_folder(
        &self,
        folder: impl AsRef<Path>,
        options: &RunOptions,
    ) -> Result<SweepOutcome> {
        let folder = Folder::claim(folder.as_ref())?;
        let mut journal = Journal::prepare(&folder, self, Shard::WHOLE, options.earlier_work)?;
        work_through(self, &mut journal, options, || {})?;
        let mut runs = Vec::new();
        journal.replay(|Measured { run, outcome, error, figures, .. }| {
            let labels = self.layout.labels(run / self.layout.seeds);
            runs.push(SweepRun { labels, seed: self.layout.seed(run), outcome, error, figures });
            Ok(())
        })?;
        Ok(SweepOutcome { runs, summary: conclude(&folder, journal, &options.stop, |_, _| {})? })
    }

    /// How the input was taken, and which points cannot run.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

/// A finished sweep. `Display` gives the table of its means.
#[derive(Debug)]
pub struct SweepOutcome {
    runs: Vec<SweepRun>,
    summary: Results,
}

impl SweepOutcome {
    /// In the order of `runs.csv`.
    pub fn runs(&self) -> &[SweepRun] {
        &self.runs
    }
}

impl fmt::Display for SweepOutcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary.fmt(out)
    }
}

/// One run of a sweep: a row of `runs.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SweepRun {
    /// Its value on each axis.
    pub labels: Vec<String>,
    /// Its seed.
    pub seed: u64,
    /// The verdict, whether the solver converged, or `error`.
    pub outcome: String,
    /// The cause of an error.
    pub error: Option<String>,
    /// The figures that it has, by the names of their columns.
    pub figures: BTreeMap<String, f64>,
}
