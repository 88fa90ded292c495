//! Spreads a sweep's unfinished runs over threads, and journals each as it ends.

use std::num::NonZeroUsize;
use std::sync::atomic::Ordering;
use std::thread;

use crossbeam::channel;

use super::measure::measure;
use super::{Journal, Sweep};
use crate::error::{Error, Result};
use crate::limits;
use crate::run::Stop;

/// `progress` is called once for each run that ends.
pub(crate) fn work_through(
    sweep: &Sweep,
    journal: &mut Journal,
    threads: NonZeroUsize,
    stop: &Stop,
    mut progress: impl FnMut(),
) -> Result<()> {
    limits::THREADS.admit(threads.get() as u64)?;
    // Runs that each fit in memory may not fit side by side.
    let fits = |count: &usize| limits::admit_memory("", *count as f64 * sweep.memory).is_ok();
    let workers = (1..=threads.get().min(journal.total() as usize)).rev().find(fits).unwrap_or(1);
    let most_open = 2 * workers;
    thread::scope(|scope| {
        let (offer, offered) = channel::bounded::<u64>(most_open);
        let (report, reports) = channel::bounded(most_open);
        for _ in 0..workers {
            let (offered, report) = (offered.clone(), report.clone());
            let work = move || {
                for run in offered {
                    if report.send(stop.check().and_then(|()| measure(sweep, run, stop))).is_err() {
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
            let Some(result) = (open > 0).then(|| reports.recv().ok()).flatten() else {
                return ended;
            };
            open -= 1;
            match result.and_then(|measured| journal.append(&measured)) {
                Ok(()) => progress(),
                Err(error) => {
                    // There is no point in finishing runs that cannot be recorded.
                    stop.requested.store(true, Ordering::SeqCst);
                    ended = ended.and(Err(error));
                }
            }
        }
    })
}
