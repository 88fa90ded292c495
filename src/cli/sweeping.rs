//! The commands that do many runs.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};

use super::Answer;
use super::arguments::Output;
use super::console::{progress_bar, say, warn};
use super::reporting::announce;
use super::running::RUNS;
use crate::error::{Error, ErrorKind, Result};
use crate::figure::Count;
use crate::record::{self, Folder};
use crate::reproduce::{self, Experiment, Trial};
use crate::run::{self, Stop};
use crate::sweep::{self, Journal, Shard, Shards, Sweep};

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Run a scenario over axes of its fields and many seeds
    #[command(
        after_help = "Examples:\n  qmi sweep sweeps/steps\n  qmi sweep my-sweep.ron --check\n  qmi sweep my-sweep.ron --out results --resume\n  qmi sweep my-sweep.ron --shard 2/8 --out shards/2"
    )]
    Sweep {
        /// A RON file, or the name of a built-in sweep
        sweep: PathBuf,
        /// Do only the I-th of N equal shares of the runs, counting from 1
        #[arg(long, value_name = "I/N")]
        shard: Option<Shard>,
        /// Validate the sweep and count its runs, but start none
        #[arg(long)]
        check: bool,
        #[command(flatten)]
        work: Work,
    },
    /// Join the shards of a sweep into the results that one machine would give
    #[command(after_help = "Example:\n  qmi merge shards/* --out results")]
    Merge {
        /// The folder of every shard
        #[arg(value_name = "DIR", required = true)]
        shards: Vec<PathBuf>,
        #[command(flatten)]
        output: Output,
        /// Open the report in a browser
        #[arg(long)]
        open: bool,
    },
    /// Rerun the paper's experiments, and say claim by claim what holds
    #[command(
        after_help = "Examples:\n  qmi reproduce --open\n  qmi reproduce sioux-falls-comparison error-rate\n  qmi reproduce --out paper --resume"
    )]
    Reproduce {
        /// Only these, named as in `qmi list` without `paper/` [default: all]
        #[arg(value_name = "EXPERIMENT")]
        experiments: Vec<String>,
        #[command(flatten)]
        work: Work,
    },
}

#[derive(Debug, Args)]
pub(super) struct Work {
    #[command(flatten)]
    output: Output,
    /// The most runs to do at once. Results do not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Keep the folder's finished runs, and do the rest
    #[arg(long, conflicts_with = "force")]
    resume: bool,
    /// Open the report in a browser
    #[arg(long)]
    open: bool,
}

pub(super) fn execute(command: Command, stop: &Stop) -> Result<Answer> {
    match command {
        Command::Sweep { sweep, shard, check, work } => {
            let sweep = Sweep::load(&sweep, stop)?;
            sweep.notes.iter().for_each(|note| warn(format_args!("note: {note}")));
            if check { describe(&sweep) } else { run_sweep(&sweep, shard, &work, stop) }
        }
        Command::Merge { shards, output, open } => merge(&shards, &output, open, stop),
        Command::Reproduce { experiments, work } => reproduce(&experiments, &work, stop),
    }
}

fn describe(Sweep { layout, .. }: &Sweep) -> Result<Answer> {
    let [points, seeds, runs] = [layout.points(), layout.seeds, layout.runs()].map(Count);
    say(format_args!(
        "{}: valid\n\n  points  {points}\n  seeds   {seeds}\n  runs    {runs}",
        layout.name
    ))?;
    Ok(Answer::Yes)
}

fn run_sweep(sweep: &Sweep, shard: Option<Shard>, work: &Work, stop: &Stop) -> Result<Answer> {
    let shard = shard.unwrap_or(Shard::WHOLE);
    let name = match shard {
        Shard::WHOLE => sweep.layout.name.clone(),
        _ => format!("shard {shard} {}", sweep.layout.name),
    };
    let threads = work.threads()?;
    let folder =
        work.claim(&name, sweep::RESULTS, |path| Journal::can_resume(path, sweep, shard))?;
    let mut journal = match work.resume {
        true => Journal::resume(&folder, sweep, shard)?,
        false => Journal::start(&folder, sweep, shard)?,
    };
    if journal.done() > 0 {
        let [done, total] = [journal.done(), journal.total()].map(Count);
        warn(format_args!("note: {done} of {total} runs are done already"));
    }
    let bar = progress_bar(journal.total()).with_position(journal.done());
    let show =
        || bar.set_message(format!("{} of {} runs", bar.position(), bar.length().unwrap_or(0)));
    show();
    let results = sweep::work_through(sweep, &mut journal, threads, stop, || {
        bar.inc(1);
        show();
    })
    .and_then(|()| sweep::conclude(&folder, journal, stop, |_, _| {}))
    .map_err(|error| resumable(error, &folder))?;
    drop(bar);
    say(&results)?;
    match shard {
        Shard::WHOLE => announce(folder.path(), work.open)?,
        _ => say(format_args!("Shard: {} (`qmi merge` joins them)", folder.path().display()))?,
    }
    Ok((results.errors == 0).into())
}

fn merge(folders: &[PathBuf], output: &Output, open: bool, stop: &Stop) -> Result<Answer> {
    let shards = Shards::check(folders, stop)?;
    output.out.iter().try_for_each(|out| shards.ensure_apart_from(out))?;
    let folder = output.claim(shards.name(), sweep::RESULTS, false)?;
    let results = sweep::conclude(&folder, shards.join(&folder, stop)?, stop, |_, _| {})?;
    say(&results)?;
    announce(folder.path(), open)?;
    Ok((results.errors == 0).into())
}

fn reproduce(names: &[String], work: &Work, stop: &Stop) -> Result<Answer> {
    let (experiments, threads) = (Experiment::named(names, stop)?, work.threads()?);
    let fits = |path: &Path| experiments.iter().any(|one| path.join(one.name()).exists());
    let folder = work.claim("paper", reproduce::RESULTS, fits)?;
    if work.resume {
        let help = "it holds a run or a sweep, so choose another folder";
        folder.ensure_free_of(&[record::SUMMARY, record::HISTORY], help)?;
    }
    let prepared =
        experiments.iter().map(|one| one.prepare(&folder, work.resume, work.output.force));
    let prepared = prepared.collect::<Result<Vec<_>>>()?;
    let bar = progress_bar(experiments.iter().map(Experiment::runs).sum())
        .with_position(prepared.iter().map(|(_, journal)| journal.done()).sum());
    let mut trial = Trial::default();
    for (experiment, place) in experiments.iter().zip(prepared) {
        bar.set_message(experiment.name());
        let done = experiment.perform(place, threads, stop, &mut trial, || bar.inc(1));
        done.map_err(|error| resumable(error, &folder))?;
    }
    drop(bar);
    trial.save(&folder, stop)?;
    say(&trial)?;
    announce(folder.path(), work.open)?;
    Ok((trial.errors == 0).into())
}

impl Work {
    fn threads(&self) -> Result<NonZeroUsize> {
        let threads = self.threads.unwrap_or_else(run::default_threads);
        crate::limits::THREADS.admit(threads.get() as u64).map(|()| threads)
    }

    /// To resume with no folder given, the latest one under `runs/` that `fits`.
    fn claim(&self, name: &str, results: &[&str], fits: impl Fn(&Path) -> bool) -> Result<Folder> {
        if !self.resume {
            return self.output.claim(name, results, true);
        }
        let earlier = Folder::candidates(Path::new(RUNS), name).take_while(|path| path.exists());
        match self.output.out.clone().or_else(|| earlier.filter(|path| fits(path)).last()) {
            Some(path) => Folder::claim(&path),
            None => {
                warn(format_args!("note: nothing of this is under {RUNS}/, so it starts afresh"));
                Folder::fresh(Path::new(RUNS), name)
            }
        }
    }
}

fn resumable(error: Error, folder: &Folder) -> Error {
    match error.kind() {
        ErrorKind::Input => error,
        _ => error
            .in_file(folder.path().display())
            .with_help("finished runs are kept: add `--resume` to the same command to go on"),
    }
}
