//! A run that lives in a folder: it shows its progress, keeps a checkpoint, and can be resumed.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam::channel::{self, RecvTimeoutError};
use serde::Serialize;

use super::Outcome;
use crate::error::{Error, ErrorKind, Result};
use crate::record::checkpoint::{self, Checkpoint};
use crate::record::{self, Files, Folder, Record};
use crate::scenario::Scenario;
use crate::world::{Clock, Detail, Instructions, Phase, Results, Simulation};

const GLANCE: Duration = Duration::from_millis(50);

/// A request to stop, which another thread may make.
#[derive(Debug, Default)]
pub(crate) struct Stop {
    pub requested: AtomicBool,
    /// Set while files are being written, which is worth waiting for.
    pub is_saving: AtomicBool,
}

impl Stop {
    pub fn check(&self) -> Result<()> {
        if self.requested.load(Ordering::Relaxed) { Err(Error::interrupted()) } else { Ok(()) }
    }

    pub fn saving<T>(&self, work: impl FnOnce() -> T) -> T {
        self.is_saving.store(true, Ordering::SeqCst);
        let done = work();
        self.is_saving.store(false, Ordering::SeqCst);
        done
    }
}

pub(crate) struct Session<'a> {
    pub scenario: &'a Scenario,
    pub folder: &'a Folder,
    pub threads: NonZeroUsize,
    pub checkpoint_every: Duration,
    pub stop: &'a Stop,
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
        Checkpoint::read(&folder.join(checkpoint::NAME))
            .is_ok_and(|saved| scenario.is_stored_as(&saved.scenario))
    }

    pub fn start(&self, progress: impl FnMut(Clock)) -> Result<Outcome> {
        // A checkpoint with no world says whose run this is, however early it is stopped.
        self.save(|_| {})?;
        let outcome = super::start(self.scenario, Detail::Full, self.threads)
            .and_then(|simulation| self.finish(simulation, false, progress));
        if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Input) {
            // Going on would meet the same fault.
            self.folder.remove(checkpoint::NAME)?;
        }
        outcome
    }

    /// Goes on from the checkpoint. With none, a finished run is read back and any other starts.
    pub fn resume(&self, progress: impl FnMut(Clock)) -> Result<Outcome> {
        let path = self.folder.path().join(checkpoint::NAME);
        if !path.exists() && self.folder.has(record::SUMMARY) {
            let outcome = Outcome::load(self.folder.path())?;
            let Record { scenario, summary, .. } = &outcome.record;
            self.ensure_own("folder", self.folder.path(), scenario, summary.game_checksum)?;
            return Ok(outcome);
        }
        if !path.exists() {
            self.folder.ensure_free_of(
                record::RESULTS,
                "it has no run to resume, so choose another folder",
            )?;
            return self.start(progress);
        }
        let saved = Checkpoint::read(&path)?;
        self.ensure_own("checkpoint", &path, &saved.scenario, saved.game_checksum)?;
        if saved.world().is_empty() {
            return self.start(progress);
        }
        let mut simulation = super::start(self.scenario, Detail::Full, self.threads)?;
        simulation.load(saved.world()).map_err(|_| checkpoint::damaged(&path))?;
        drop(saved);
        self.finish(simulation, true, progress)
    }

    /// Refuses what was stored at `path` for another scenario or game.
    fn ensure_own(
        &self,
        what: &str,
        path: &Path,
        scenario: &str,
        game_checksum: u32,
    ) -> Result<()> {
        let source = if game_checksum != self.scenario.setup.model.checksum() {
            "another scenario: its game, or a file that it names, has changed"
        } else if !self.scenario.is_stored_as(scenario) {
            "another scenario"
        } else {
            return Ok(());
        };
        let help = "give the scenario, `--seed` and `--set` that it was started with; or choose another folder, or `--force`";
        Err(Error::input(format!("this {what} is from {source}"))
            .in_file(path.display())
            .with_help(help))
    }

    fn finish(
        &self,
        mut simulation: Simulation,
        resumed: bool,
        mut progress: impl FnMut(Clock),
    ) -> Result<Outcome> {
        let (mut seconds, mut last) = (Seconds::default(), Instant::now());
        let mut lap = |total: &mut f64| {
            let earlier = std::mem::replace(&mut last, Instant::now());
            *total += (last - earlier).as_secs_f64();
            last
        };
        let (mut next_glance, mut next_save) =
            (Instant::now(), Instant::now() + self.checkpoint_every);
        while let phase @ (Phase::Training | Phase::Settling | Phase::Probing) =
            simulation.clock().phase
        {
            self.stop_if_asked(&simulation)?;
            simulation.advance()?;
            let now = lap(if phase == Phase::Training {
                &mut seconds.training
            } else {
                &mut seconds.settling
            });
            if now >= next_glance {
                progress(simulation.clock());
                next_glance = now + GLANCE;
            }
            if now >= next_save {
                self.save(|out| simulation.save(out))?;
                // However large the world, saving takes at most a twentieth of the time.
                next_save = Instant::now() + self.checkpoint_every.max(20 * now.elapsed());
            }
        }
        progress(simulation.clock());
        let outcome = Outcome::new(self.scenario, self.judge(simulation)?);
        lap(&mut seconds.judging);
        self.stop.saving(|| {
            let results = outcome.files()?;
            lap(&mut seconds.reporting);
            let (version, instructions) = (env!("CARGO_PKG_VERSION"), Instructions::best().name());
            let timing = Timing {
                format: record::FORMAT,
                version,
                threads: self.threads.get(),
                instructions,
                resumed,
                seconds,
            };
            let mut files = Files::default();
            files.add(record::TIMING, record::json(&timing)?);
            self.folder.write(&files.then(results), record::RESULTS)
        })?;
        Ok(outcome)
    }

    /// A solver cannot be stopped half-way, so it works on a thread that can be left behind.
    fn judge(&self, simulation: Simulation) -> Result<Results> {
        let (simulation, (sender, verdict)) = (Arc::new(simulation), channel::bounded(1));
        let judged = Arc::clone(&simulation);
        std::thread::spawn(move || drop(sender.send(judged.judge())));
        loop {
            match verdict.recv_timeout(GLANCE) {
                Ok(results) => return Ok(results),
                Err(RecvTimeoutError::Timeout) => self.stop_if_asked(&simulation)?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::input("the referee failed, which is a fault in qmi"));
                }
            }
        }
    }

    fn stop_if_asked(&self, simulation: &Simulation) -> Result<()> {
        self.stop.check().or_else(|interrupted| {
            self.save(|out| simulation.save(out))?;
            Err(interrupted
                .in_file(self.folder.path().display())
                .with_help("add `--resume` to the same command to go on from here"))
        })
    }

    fn save(&self, world: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        let (scenario, model) = (self.scenario.to_ron(), &self.scenario.setup.model);
        self.stop.saving(|| {
            self.folder.write(&Checkpoint::file(&scenario, model.checksum(), world), &[])
        })
    }
}
