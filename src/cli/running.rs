//! The commands that work on a scenario or its results, and leave a folder.

use std::cell::Cell;
use std::fmt::Arguments;
use std::path::Path;
use std::time::{Duration, Instant};

use super::answer::Answer;
use super::arguments::{Run, Solve};
use super::console::{progress_bar, say};
use super::options::{Output, run_options};
use crate::basics::error::Result;

use crate::basics::stop::Stop;
use crate::record::{Folder, RUN_RESULTS, Session};
use crate::results::Verdict;
use crate::results::{Comparison, Ruling};
use crate::run::{self, Solution, SolveOptions};
use crate::scenario::file_paths::named_files;
use crate::scenario::{Exact, Scenario};
use crate::sim::{Clock, Setup};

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
    let Run { output, resume, threads, checkpoint_every, .. } = arguments;
    let options = run_options(output, *resume, *threads, *checkpoint_every, stop)?;
    let folder = match resume {
        true => {
            folder_to_resume(&scenario, output.out.as_deref().or(arguments.source.run_folder()))?
        }
        false => output.claim(scenario.name(), RUN_RESULTS, true)?,
    };
    let outcome =
        Session { scenario: &scenario, folder: &folder, options: &options }.run(show_progress())?;
    say(&outcome)?;
    super::reporting::announce(&folder, arguments.open)?;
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

fn show_progress() -> impl FnMut(&Setup, Clock) {
    let bar = progress_bar(1);
    move |setup, clock| {
        bar.set_length(setup.iterations.saturating_mul(setup.steps));
        bar.set_position(clock.samples(setup));
        bar.set_message(clock.activity(setup));
    }
}

pub(super) fn solve(arguments: &Solve, stop: &Stop) -> Result<Answer> {
    let Solve { source, output, gap, optimum, time_limit, threads } = arguments;
    let threads = threads.unwrap_or_else(run::default_threads);
    let options = SolveOptions {
        gap: *gap,
        time_limit: *time_limit,
        optimum: *optimum,
        threads,
        stop: stop.clone(),
    };
    let scenario = source.load(None)?;
    let aim = if *optimum { "optimum" } else { "equilibrium" };
    let folder = output.claim(&format!("{} {aim}", scenario.name()), RUN_RESULTS, false)?;
    folder
        .ensure_replaceable(&Solution::file_names(&scenario), &named_files(&scenario.to_ron()))?;
    // Only the solver of Traffic has something to keep when it is stopped half-way.
    let keeps_flows = matches!(scenario.exact, Exact::Assignment(_) | Exact::Queues(_));
    let _unsaved = keeps_flows.then(|| stop.unsaved_work());
    let solution = run::solve_watched(&scenario, &options, &show_solver())?;
    stop.saving(|| folder.publish(&solution.files()?, RUN_RESULTS))?;
    super::reporting::pass_on_warnings(&folder);
    say(format_args!("{solution}\nResults: {}", folder.path().display()))?;
    if solution.is_unstable() {
        let note = "this equilibrium is unstable, so the game may have others; `qmi run` is judged against the one nearest to its learner";
        super::console::warn(format_args!("note: {note}"));
    }
    stop.check().map(|()| solution.converged().into())
}

/// A log, which shows no bar, gets a line now and then.
fn show_solver() -> impl Fn(Option<f64>, Arguments<'_>) {
    const QUIET: Duration = Duration::from_secs(2);
    let bar = progress_bar(100);
    let last_line = Cell::new(Instant::now());
    move |share, activity| {
        if !bar.is_hidden() {
            bar.set_position((100.0 * share.unwrap_or(0.0)) as u64);
            bar.set_message(activity.to_string());
        } else if last_line.get().elapsed() >= QUIET {
            super::console::warn(activity);
            last_line.set(Instant::now());
        }
    }
}

pub(super) fn judge(
    source: &super::options::Source,
    policy: &Path,
    output: &Output,
    score_only: bool,
    stop: &Stop,
) -> Result<Answer> {
    let scenario = source.load(None)?;
    let claim = |notes: &[String]| {
        pass_on_notes(&scenario, notes);
        let folder =
            output.claim(&format!("{} judged", scenario.name()), Ruling::FILE_NAMES, false)?;
        folder
            .ensure_replaceable(Ruling::FILE_NAMES, &[policy.display().to_string()])
            .map(|()| folder)
    };
    if score_only {
        let scores = run::score_file(&scenario, policy)?;
        let folder = claim(&scores.notes)?;
        stop.saving(|| scores.publish(&folder))?;
        say(format_args!("{scores}\nResults: {}", folder.path().display()))?;
        return Ok(scores.exploitability.is_some().into());
    }
    let ruling = run::judge_file(&scenario, policy)?;
    let folder = claim(&ruling.notes)?;
    stop.saving(|| ruling.publish(&folder))?;
    say(format_args!("{ruling}\nResults: {}", folder.path().display()))?;
    Ok((ruling.verdict == Verdict::Pass).into())
}

pub(super) fn judge_routes(
    source: &super::options::Source,
    routes: &Path,
    output: &Output,
    stop: &Stop,
) -> Result<Answer> {
    let scenario = source.load(None)?;
    let names = Ruling::FILE_NAMES_OF_ROUTES;
    let ruling = run::judge_routes(&scenario, routes)?;
    pass_on_notes(&scenario, &ruling.notes);
    let folder = output.claim(&format!("{} judged", scenario.name()), names, false)?;
    let mut inputs = named_files(&scenario.to_ron());
    inputs.extend(routes.canonicalize().map(|path| path.display().to_string()));
    folder.ensure_replaceable(names, &inputs)?;
    stop.saving(|| ruling.publish(&folder))?;
    say(format_args!("{ruling}\nResults: {}", folder.path().display()))?;
    Ok((ruling.verdict == Verdict::Pass).into())
}

/// Those on the judged file, which follow the scenario's own.
fn pass_on_notes(scenario: &Scenario, notes: &[String]) {
    for note in &notes[scenario.notes().len()..] {
        super::console::warn(format_args!("note: {note}"));
    }
}

pub(super) fn compare(folders: [&Path; 2], output: &Output, open: bool, stop: &Stop) -> Result<()> {
    let found = crate::record::compare(folders[0], folders[1])?;
    let folder = output.claim(&format!("{} compared", found.name), RUN_RESULTS, false)?;
    let inputs =
        folders.iter().flat_map(|own| own.join(crate::results::files::SUMMARY).canonicalize());
    folder.ensure_replaceable(
        Comparison::FILE_NAMES,
        &inputs.map(|path| path.display().to_string()).collect::<Vec<_>>(),
    )?;
    stop.saving(|| folder.publish(&found.files()?, RUN_RESULTS))?;
    say(&found)?;
    super::reporting::announce(&folder, open)
}
