//! Sweeps and their shards, each in a folder.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::prelude::*;

use super::errors::CallbackFailure;
use super::job::Job;
use super::source::Source;
use crate::basics::error::Error;
use crate::basics::figure::Count;
use crate::record::{EarlierWork, Folder, RunOptions};
use crate::run::default_threads;
use crate::sweep::{self, Journal, Shard, Shards, SweepBuilder};

#[derive(FromPyObject)]
pub(super) struct Plan<'py> {
    /// The sweep as RON if there is a `scenario`, which then takes the place of the one that it names.
    /// Otherwise its file or its built-in name.
    sweep: String,
    scenario: Option<Source<'py>>,
    threads: Option<NonZeroUsize>,
}

/// Does `shard`, such as `2/8`, in `folder`. Returns what the command prints.
#[pyfunction]
pub(super) fn sweep_shard(
    py: Python<'_>,
    job: &Job,
    plan: Plan<'_>,
    shard: &str,
    folder: PathBuf,
    resumes: bool,
) -> PyResult<String> {
    let shard: Shard = shard.parse().map_err(|message: String| Error::input(message))?;
    let failure = CallbackFailure::stopping(&job.stop);
    let builder = match plan.scenario.map(|source| source.builder(&failure)).transpose()? {
        Some(scenario) => SweepBuilder::from_ron(&plan.sweep).scenarios(move |_| scenario.clone()),
        None => SweepBuilder::from_file(&plan.sweep)?,
    };
    let options = RunOptions {
        earlier_work: if resumes { EarlierWork::Resume } else { EarlierWork::Refuse },
        threads: plan.threads.unwrap_or_else(default_threads),
        stop: job.stop.clone(),
        ..RunOptions::default()
    };
    failure.detached(py, || {
        let (sweep, folder) = (builder.build()?, Folder::claim(&folder)?);
        if !resumes {
            folder
                .ensure_free_of(sweep::RESULTS, "choose another folder, or pass `resume=True`")?;
        }
        let mut journal = Journal::prepare(&folder, &sweep, shard, options.earlier_work)?;
        let (mut done, total) = (journal.done(), journal.total());
        let report = |done: u64| {
            job.report(
                Some(done as f64 / total as f64),
                format!("{} of {} runs", Count(done), Count(total)),
            );
        };
        report(done);
        sweep::work_through(&sweep, &mut journal, &options, || {
            done += 1;
            report(done);
        })?;
        Ok(sweep::conclude(&folder, journal, &job.stop, |_, _| {})?.to_string())
    })
}

/// Joins the folders of all shards in a new one. Returns what the command prints.
#[pyfunction]
pub(super) fn merge(
    py: Python<'_>,
    job: &Job,
    shards: Vec<PathBuf>,
    folder: PathBuf,
) -> PyResult<String> {
    CallbackFailure::default().detached(py, || {
        let folder = Folder::claim(&folder)?;
        let journal = Shards::check(&shards, &job.stop)?.join(&folder, &job.stop)?;
        Ok(sweep::conclude(&folder, journal, &job.stop, |_, _| {})?.to_string())
    })
}
