//! Spreads a sweep's unfinished runs over threads, and journals each as it ends.

use std::thread;

use crossbeam_channel::bounded;

use super::measure::measure;
use super::{Journal, Sweep};
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::basics::memory::admit_memory;
use crate::record::RunOptions;

/// `progress` is called once for each run that ends.
pub(crate) fn work_through(
    sweep: &Sweep,
    journal: &mut Journal,
    options: &RunOptions,
    mut progress: impl FnMut(),
) -> Result<()> {
    let (threads, stop) = (options.threads, &options.stop);
    let (begun, checkpoints) = (&journal.begun.clone(), &journal.checkpoints());
    limits::THREADS.admit(threads.get() as u64)?;
    // Runs that each fit in memory may not fit side by side.
    let fits = |count: &usize| admit_memory("", *count as f64 * sweep.memory).is_ok();
    let workers = (1..=threads.get().min(journal.total() as usize)).rev().find(fits).unwrap_or(1);
    let most_open = 2 * workers;
    thread::scope(|scope| {
        let (offer, offered) = bounded::<u64>(most_open);
        let (report, reports) = bounded(most_open);
        for _ in 0..workers {
            let (offered, report) = (offered.clone(), report.clone());
            let work = move || {
                for run in offered {
                    let checkpoint = checkpoints.of(run);
                    let measured = stop
                        .check()
                        .and_then(|()| measure(sweep, run, begun, &checkpoint, options));
                    // A run that has ended is waited for until it is in the journal.
                    if report.send((measured, stop.unsaved_work())).is_err() {
                        return;
                    }
                }
            };
            thread::Builder::new().spawn_scoped(scope, work).map_err(|cause| {
                Error::input(format!("cannot start a thread: {cause}"))
                    .with_help("lower `--threads`")
            })?;
        }
        drop(report);
        let (mut slots, mut open, mut ended) = (0..journal.total() as usize, 0, Ok(()));
        loop {
            while open < most_open
                && ended.is_ok()
                && let Some(slot) = slots.find(|slot| !journal.has(*slot))
                && offer.send(journal.header.shard.run(slot)).is_ok()
            {
                open += 1;
            }
            let Some((result, _unsaved)) = (open > 0).then(|| reports.recv().ok()).flatten() else {
                return ended;
            };
            open -= 1;
            match result.and_then(|measured| journal.append(&measured)) {
                Ok(()) => progress(),
                Err(error) => {
                    // There is no point in finishing runs that cannot be recorded.
                    stop.request();
                    ended = ended.and(Err(error));
                }
            }
        }
    })
}
