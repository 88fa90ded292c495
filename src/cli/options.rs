//! The arguments that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use crate::basics::error::Result;
use crate::basics::limits;
use crate::basics::stop::Stop;
use crate::record::{Checkpoint, EarlierWork, RunOptions};
use crate::results::files::{self, CHECKPOINT};
use crate::run::default_threads;
use crate::scenario::built_in::SCENARIOS;
use crate::scenario::{Scenario, ScenarioBuilder};

#[derive(Debug, Args)]
pub(super) struct Source {
    /// A RON file, the name of a built-in scenario, or the folder of a run
    #[arg(default_value = "ring")]
    scenario: PathBuf,
    /// Override a field, as in `learner.steps=1e6`. May be repeated
    #[arg(long = "set", value_name = "PATH=VALUE", value_parser = assignment)]
    overrides: Vec<(String, String)>,
}

#[derive(Debug, Args)]
pub(super) struct Output {
    /// The folder for the results [default: a new one under runs/]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Replace earlier results in that folder
    #[arg(long)]
    pub force: bool,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (path, value) =
        text.split_once('=').ok_or("expected a field and its value, as in `learner.steps=1e6`")?;
    Ok((path.to_owned(), value.to_owned()))
}

impl Source {
    pub fn load(&self, seed: Option<u64>) -> Result<Scenario> {
        let builder = match self.run_folder() {
            Some(folder) if folder.join(CHECKPOINT).exists() => {
                let path = folder.join(CHECKPOINT);
                ScenarioBuilder::from_checkpoint(&Checkpoint::read(&path)?.scenario.ron, &path)
            }
            Some(folder) => ScenarioBuilder::from_file(folder.join(files::SCENARIO))?,
            None => ScenarioBuilder::named(&self.scenario, Path::new(""))?,
        };
        let builder =
            self.overrides.iter().fold(builder, |builder, (path, value)| builder.set(path, value));
        let scenario =
            seed.into_iter().fold(builder, |builder, seed| builder.set("seed", seed)).build()?;
        scenario
            .warnings
            .iter()
            .chain(scenario.notes())
            .for_each(|note| super::console::note(note));
        Ok(scenario)
    }

    /// The folder of a run that stands in the scenario's place. A built-in name comes first.
    pub fn run_folder(&self) -> Option<&Path> {
        let is_built_in = self.scenario.to_str().is_some_and(|name| SCENARIOS.find(name).is_ok());
        let has_run =
            [CHECKPOINT, files::SCENARIO].iter().any(|name| self.scenario.join(name).is_file());
        (has_run && !is_built_in).then_some(&self.scenario)
    }
}

/// How a command's flags say that its work is to be done.
pub(super) fn run_options(
    output: &Output,
    resume: bool,
    threads: Option<NonZeroUsize>,
    checkpoint_every: u32,
    stop: &Stop,
) -> Result<RunOptions> {
    let threads = threads.unwrap_or_else(default_threads);
    limits::THREADS.admit(threads.get() as u64)?;
    let earlier_work = match (resume, output.force) {
        (true, _) => EarlierWork::Resume,
        (false, true) => EarlierWork::Replace,
        (false, false) => EarlierWork::Refuse,
    };
    let checkpoint_every = Duration::from_secs(checkpoint_every.into());
    Ok(RunOptions { earlier_work, threads, checkpoint_every, stop: stop.clone() })
}
