//! A run that lives in a folder: it keeps a checkpoint there, and can be resumed.

use std::path::Path;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::checkpoint::{Checkpoint, continuing};
use super::checkpointed::finish_with_checkpoints;
use super::folder::Folder;
use super::json::{json, read_json};
use super::options::{CHOICES, EarlierWork, RunOptions};
use super::outcome::RUN_RESULTS;
use crate::basics::error::{ErrorKind, Result};
use crate::referee::Detail;
use crate::results::Outcome;
use crate::results::files::{CHECKPOINT, FORMAT, Files, SUMMARY, TIMING};
use crate::scenario::file_paths::named_files;
use crate::scenario::{Scenario, StoredScenario};
use crate::sim::{Clock, Phase, Setup, SimdLevel, Simulation, needs_actions};

/// Does what `qmi run --out` does: runs with checkpoints in `folder`, and leaves the results there.
pub fn run_in_folder(
    scenario: &Scenario,
    folder: impl AsRef<Path>,
    options: &RunOptions,
) -> Result<Outcome> {
    Session { scenario, folder: &Folder::claim(folder.as_ref())?, options }.run(|_, _| {})
}

pub(crate) struct Session<'a> {
    pub scenario: &'a Scenario,
    pub folder: &'a Folder,
    pub options: &'a RunOptions,
}

/// `timing.json`. After a resume it covers the last sitting only.
#[derive(Serialize)]
struct Timing {
    format: u64,
    version: &'static str,
    threads: usize,
    instructions: &'static str,
    resumed: bool,
    seconds: Seconds,
    /// It is here because two ways to write one scenario must give the same results.
    given_checksum: u32,
}

#[derive(Default, Serialize)]
struct Seconds {
    training: f64,
    settling: f64,
    judging: f64,
    reporting: f64,
}

impl Session<'_> {
    /// Whether `folder` holds a checkpoint of `scenario`.
    pub fn can_resume(scenario: &Scenario, folder: &Path) -> bool {
        Checkpoint::read(&folder.join(CHECKPOINT))
            .is_ok_and(|saved| scenario.continuing(&saved.scenario).is_ok())
    }

    pub fn run(&self, progress: impl FnMut(&Setup, Clock)) -> Result<Outcome> {
        let (setup, folder, threads) = (&self.scenario.setup, self.folder, self.options.threads);
        if setup.is_driven_from_outside {
            return Err(needs_actions());
        }
        let path = folder.path().join(CHECKPOINT);
        match self.options.earlier_work {
            EarlierWork::Resume if path.exists() => {
                self.ensure_replaceable()?;
                let saved = Checkpoint::read(&path)?;
                let simulation = saved.resume(self.scenario, Detail::Full, threads)?;
                let resumed = saved.has_world();
                drop(saved);
                return self.finish(simulation, resumed, progress);
            }
            EarlierWork::Resume if folder.has(SUMMARY) => return self.read_back(),
            EarlierWork::Resume => folder
                .ensure_free_of(RUN_RESULTS, "it has no run to resume, so choose another folder")?,
            EarlierWork::Refuse => folder.ensure_free_of(RUN_RESULTS, CHOICES)?,
            EarlierWork::Replace => self.ensure_replaceable()?,
        }
        // It says whose run this is, however early that is stopped.
        self.options.stop.saving(|| Checkpoint::write(&path, setup, None))?;
        let outcome = Simulation::on_threads(self.scenario, threads)
            .and_then(|simulation| self.finish(simulation, false, progress));
        if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Input) {
            // Going on would meet the same fault.
            folder.remove(CHECKPOINT)?;
        }
        outcome
    }

    fn ensure_replaceable(&self) -> Result<()> {
        let setup = &self.scenario.setup;
        self.folder.ensure_replaceable(&Outcome::file_names(setup), &named_files(&setup.origin.ron))
    }

    fn read_back(&self) -> Result<Outcome> {
        #[derive(Deserialize)]
        struct Given {
            given_checksum: u32,
        }
        let path = self.folder.path();
        let outcome = Outcome::load(path)?;
        let stored = StoredScenario {
            ron: outcome.record.scenario.clone(),
            given_checksum: read_json::<Given>(&path.join(TIMING))
                .ok()
                .map(|given| given.given_checksum),
            game_checksum: outcome.record.summary.game_checksum,
        };
        continuing(self.scenario, &stored, "folder", path).map(|_| outcome)
    }

    fn finish(
        &self,
        simulation: Simulation,
        resumed: bool,
        mut progress: impl FnMut(&Setup, Clock),
    ) -> Result<Outcome> {
        let setup = simulation.setup().clone();
        let mut seconds = Seconds::default();
        let mut last = (simulation.clock().phase, Instant::now());
        let mut next_glance = Instant::now();
        let watch = |simulation: &Simulation, now: Instant| {
            let clock = simulation.clock();
            let (phase, then) = std::mem::replace(&mut last, (clock.phase, now));
            let total = if phase == Phase::Training {
                &mut seconds.training
            } else {
                &mut seconds.settling
            };
            *total += (now - then).as_secs_f64();
            if now >= next_glance || clock.phase != phase {
                progress(simulation.setup(), clock);
                next_glance = now + Duration::from_millis(50);
            }
        };
        let path = self.folder.path();
        let outcome =
            finish_with_checkpoints(simulation, &path.join(CHECKPOINT), self.options, watch)
                .map_err(|error| match error.kind() {
                    ErrorKind::Interrupted => error
                        .in_file(path.display())
                        .with_help("add `--resume` to the same command to go on from here"),
                    _ => error,
                })?;
        seconds.judging = last.1.elapsed().as_secs_f64();

        let _unsaved = self.options.stop.unsaved_work();
        let judged = Instant::now();
        let results = outcome.files()?;
        seconds.reporting = judged.elapsed().as_secs_f64();
        let timing = Timing {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            threads: self.options.threads.get(),
            instructions: SimdLevel::best().name(),
            resumed,
            seconds,
            given_checksum: setup.origin.given_checksum,
        };
        let mut files = Files::default();
        files.add(TIMING, json(&timing)?);
        self.folder.publish(&files.then(results), RUN_RESULTS)?;
        Ok(outcome)
    }
}
