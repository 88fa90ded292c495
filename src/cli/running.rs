//! The commands that work on one scenario and leave a folder.

use std::path::Path;
use std::time::Duration;

use super::Answer;
use super::arguments::{Output, Run, Source};
use super::console::{progress_bar, say};
use crate::check::Verdict;
use crate::error::Result;
use crate::figure::Count;
use crate::record::{self, Folder};
use crate::run::{self, Session, Stop};
use crate::scenario::Scenario;
use crate::world::{Clock, Phase};

/// Where results go when no folder is given.
pub(super) const RUNS: &str = "runs";

impl Output {
    /// The given folder, unless that would overwrite one of `results` unasked; or else a new one.
    pub(super) fn claim(&self, name: &str, results: &[&str], can_resume: bool) -> Result<Folder> {
        let Some(path) = &self.out else { return Folder::fresh(Path::new(RUNS), name) };
        let folder = Folder::claim(path)?;
        if !self.force {
            let resume =
                if can_resume { " `--resume` goes on with unfinished work, and" } else { "" };
            folder.ensure_free_of(
                results,
                &format!("choose another folder;{resume} `--force` replaces what is there"),
            )?;
        }
        Ok(folder)
    }
}

pub(super) fn run(arguments: &Run, stop: &Stop) -> Result<Answer> {
    let scenario = arguments.source.load(arguments.seed)?;
    run::admit(&scenario)?;
    let folder = match arguments.resume {
        true => folder_to_resume(&scenario, arguments.output.out.as_deref())?,
        false => arguments.output.claim(scenario.name(), record::RESULTS, true)?,
    };
    let threads = arguments.threads.unwrap_or_else(run::default_threads);
    let checkpoint_every = Duration::from_secs(arguments.checkpoint_every.into());
    let session = Session { scenario: &scenario, folder: &folder, threads, checkpoint_every, stop };
    let progress = show_progress(&scenario);
    let outcome =
        if arguments.resume { session.resume(progress)? } else { session.start(progress)? };
    say(&outcome)?;
    super::reporting::announce(folder.path(), arguments.open)?;
    Ok((outcome.verdict() == Verdict::Pass).into())
}

/// With no folder given, the latest one that holds a checkpoint of this scenario.
fn folder_to_resume(scenario: &Scenario, given: Option<&Path>) -> Result<Folder> {
    let earlier =
        Folder::candidates(Path::new(RUNS), scenario.name()).take_while(|path| path.exists());
    let found = || earlier.filter(|path| Session::can_resume(scenario, path)).last();
    match given.map(Path::to_owned).or_else(found) {
        Some(path) => Folder::claim(&path),
        None => {
            super::console::warn(format_args!(
                "note: no checkpoint of this scenario is under {RUNS}/, so it starts afresh"
            ));
            Folder::fresh(Path::new(RUNS), scenario.name())
        }
    }
}

fn show_progress(scenario: &Scenario) -> impl FnMut(Clock) + '_ {
    let setup = &scenario.setup;
    let bar = progress_bar(setup.iterations.saturating_mul(setup.steps));
    move |clock| {
        bar.set_position(clock.samples(setup));
        bar.set_message(match clock.phase {
            Phase::Training => format!(
                "learning, iteration {} of {}",
                Count(clock.iteration + 1),
                Count(setup.iterations)
            ),
            Phase::Settling => format!("the crowd settles, tick {}", Count(clock.tick)),
            Phase::Probing => {
                format!("measuring the gain from deviating, tick {}", Count(clock.tick))
            }
            Phase::Judging => "the referee solves the game".into(),
        });
    }
}

pub(super) fn solve(source: &Source, output: &Output, stop: &Stop) -> Result<Answer> {
    let scenario = source.load(None)?;
    let folder =
        output.claim(&format!("{} equilibrium", scenario.name()), record::RESULTS, false)?;
    let solution = run::solve(&scenario)?;
    stop.saving(|| folder.write(&solution.files()?, record::RESULTS))?;
    say(format_args!("{solution}\nResults: {}", folder.path().display()))?;
    if solution.is_unstable() {
        let note = "this equilibrium is unstable, so the game may have others; `qmi run` is judged against the one nearest to its learner";
        super::console::warn(format_args!("note: {note}"));
    }
    Ok(solution.converged().into())
}
