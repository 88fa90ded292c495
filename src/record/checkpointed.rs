//! Takes a world to its verdict, with a checkpoint now and then and when it is asked to stop.

use std::path::Path;
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, bounded};

use super::checkpoint::Checkpoint;
use super::options::RunOptions;
use crate::basics::error::{Error, ErrorKind, Result};
use crate::results::Outcome;
use crate::sim::Simulation;

const GLANCE: Duration = Duration::from_millis(50);

/// `watch` sees the world before each run of the schedule, and once at the end.
pub(crate) fn finish_with_checkpoints(
    mut simulation: Simulation,
    path: &Path,
    options: &RunOptions,
    mut watch: impl FnMut(&Simulation, Instant),
) -> Result<Outcome> {
    let _unsaved = options.stop.unsaved_work();
    let save = |simulation: &Simulation| match Checkpoint::write(
        path,
        simulation.setup(),
        Some(simulation),
    ) {
        // Such a run starts again when it is resumed, and comes to the same results.
        Err(error) if error.kind() == ErrorKind::Unsupported => Ok(()),
        saved => saved,
    };
    let stop_if_asked = |simulation: &Simulation| {
        options.stop.check().or_else(|interrupted| save(simulation).and(Err(interrupted)))
    };
    let mut last_save = Instant::now();
    let mut interval = options.checkpoint_every;
    simulation.run_until(|simulation| {
        stop_if_asked(simulation)?;
        let now = Instant::now();
        watch(simulation, now);
        if now - last_save >= interval {
            save(simulation)?;
            // However large the world, saving takes at most a twentieth of the time.
            interval = options.checkpoint_every.max(20 * now.elapsed());
            last_save = Instant::now();
        }
        Ok(false)
    })?;
    watch(&simulation, Instant::now());

    // A solver cannot be stopped half-way, so it works on a thread that can be left behind.
    let finished = simulation.finished()?;
    let (sender, verdict) = bounded(1);
    let referee =
        std::thread::Builder::new().spawn(move || drop(sender.send(finished.judge()))).map_err(
            |cause| Error::input(format!("cannot start a thread: {cause}")).caused_by(cause),
        )?;
    loop {
        match verdict.recv_timeout(GLANCE) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Timeout) => stop_if_asked(&simulation)?,
            Err(RecvTimeoutError::Disconnected) => {
                drop(referee.join());
                return Err(Error::input("the referee failed, which is a fault in qmi"));
            }
        }
    }
}
