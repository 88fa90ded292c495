//! The commands that do many runs.

use std::path::{Path, PathBuf};

use super::answer::Answer;
use super::console::{progress_bar, say, warn};
use super::options::{Output, run_options};
use super::reporting::announce;
use super::running::RUNS;
use super::sweep_arguments::{SweepCommand, Work};
use crate::basics::error::{Error, ErrorKind, Result};
use crate::basics::figure::Count;
use crate::basics::stop::Stop;
use crate::record::{Folder, RunOptions};
use crate::reproduce::{self, Experiment, Trial};
use crate::results::files;
use crate::sweep::{self, Journal, Shard, Shards, Sweep};

pub(super) fn execute(command: SweepCommand, stop: &Stop) -> Result<Answer> {
    match command {
        SweepCommand::Sweep { sweep, shard, check, work } => {
            let sweep = Sweep::named(&sweep, stop)?;
            sweep.notes.iter().for_each(|note| super::console::note(note));
            if check { describe(&sweep) } else { run_sweep(&sweep, shard, &work, stop) }
        }
        SweepCommand::Merge { shards, output, open } => merge(&shards, &output, open, stop),
        SweepCommand::Reproduce { experiments, work } => reproduce(&experiments, &work, stop),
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
    let options = work.options(stop)?;
    let folder =
        work.claim(&name, sweep::RESULTS, |path| Journal::can_resume(path, sweep, shard))?;
    let mut journal = Journal::prepare(&folder, sweep, shard, options.earlier_work)?;
    if journal.done() > 0 {
        let [done, total] = [journal.done(), journal.total()].map(Count);
        warn(format_args!("note: {done} of {total} runs are done already"));
    }
    let bar = progress_bar(journal.total()).with_position(journal.done());
    let show =
        || bar.set_message(format!("{} of {} runs", bar.position(), bar.length().unwrap_or(0)));
    show();
    let results = sweep::work_through(sweep, &mut journal, &options, || {
        bar.inc(1);
        show();
    })
    .and_then(|()| sweep::conclude(&folder, journal, stop, |_, _| {}))
    .map_err(|error| resumable(error, &folder))?;
    drop(bar);
    say(&results)?;
    match shard {
        Shard::WHOLE => announce(&folder, work.open)?,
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
    announce(&folder, open)?;
    Ok((results.errors == 0).into())
}

fn reproduce(names: &[String], work: &Work, stop: &Stop) -> Result<Answer> {
    let (experiments, options) = (Experiment::named(names, stop)?, work.options(stop)?);
    let fits = |path: &Path| experiments.iter().any(|one| path.join(one.name()).exists());
    let folder = work.claim("paper", reproduce::RESULTS, fits)?;
    if work.resume {
        let help = "it holds a run or a sweep, so choose another folder";
        folder.ensure_free_of(&[files::SUMMARY, files::HISTORY], help)?;
    }
    folder.ensure_replaceable(reproduce::RESULTS, &[])?;
    let prepared = experiments.iter().map(|one| one.prepare(&folder, options.earlier_work));
    let prepared = prepared.collect::<Result<Vec<_>>>()?;
    let bar = progress_bar(experiments.iter().map(Experiment::runs).sum())
        .with_position(prepared.iter().map(|(_, journal)| journal.done()).sum());
    let mut trial = Trial::default();
    for (experiment, place) in experiments.iter().zip(prepared) {
        bar.set_message(experiment.name());
        let done = experiment.perform(place, &options, &mut trial, || bar.inc(1));
        done.map_err(|error| resumable(error, &folder))?;
    }
    drop(bar);
    trial.save(&folder, stop)?;
    say(&trial)?;
    announce(&folder, work.open)?;
    Ok((trial.errors == 0).into())
}

impl Work {
    fn options(&self, stop: &Stop) -> Result<RunOptions> {
        run_options(&self.output, self.resume, self.threads, self.checkpoint_every, stop)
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
            .with_help("the work so far is kept: add `--resume` to the same command to go on"),
    }
}
