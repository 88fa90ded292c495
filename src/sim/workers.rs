//! The threads of one world. They start only when some piece of work is large enough to share.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use bevy_ecs::prelude::*;
use bevy_tasks::{TaskPool, TaskPoolBuilder};

/// Waking a thread costs tens of microseconds, so each must get about this many nanoseconds of work.
const LEAST_WORK: u64 = 80_000;
/// A thread takes so many vehicles at a time.
const SHIFT: usize = 1024;

type Job<'a> = Box<dyn FnOnce() + Send + 'a>;

#[derive(Resource)]
pub(crate) struct Workers {
    threads: usize,
    pool: OnceLock<TaskPool>,
}

impl Workers {
    pub fn new(threads: usize) -> Self {
        Self { threads: threads.max(1), pool: OnceLock::new() }
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// How many threads pay off for about `nanoseconds` of work.
    pub fn worth(&self, nanoseconds: u64) -> usize {
        ((nanoseconds / LEAST_WORK) as usize).clamp(1, self.threads)
    }

    /// Does the jobs side by side, the first on the calling thread.
    pub fn each<T: Send>(&self, jobs: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
        let mut jobs = jobs.into_iter().peekable();
        let Some(first) = jobs.next() else { return };
        if jobs.peek().is_none() {
            return work(first);
        }
        let work = &work;
        let boxed = |job: T| -> Job<'_> { Box::new(move || work(job)) };
        self.side_by_side(boxed(first), &mut jobs.map(boxed));
    }

    /// Not generic, so that the pool's code is compiled once.
    fn side_by_side<'a>(&self, first: Job<'a>, others: &mut dyn Iterator<Item = Job<'a>>) {
        let pool = self.pool.get_or_init(|| {
            // More threads than cores gain nothing, and may be more than the system allows.
            let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
            TaskPoolBuilder::new().num_threads((self.threads.min(cores) - 1).max(1)).build()
        });
        pool.scope(|scope| {
            others.for_each(|job| scope.spawn(async move { job() }));
            first();
        });
    }

    /// Does `work` on every item, where one takes about `nanoseconds`.
    pub fn for_all<T: Send>(
        &self,
        items: &mut [T],
        nanoseconds: u64,
        work: impl Fn(&mut T) + Sync,
    ) {
        let threads = self.worth(nanoseconds.saturating_mul(items.len() as u64));
        let chunks = items.chunks_mut(items.len().div_ceil(threads).max(1));
        self.each(chunks, |chunk| chunk.iter_mut().for_each(&work));
    }

    /// Hands out `vehicles` in shifts to threads that each `start` their own scratch space. Returns what the
    /// shifts gave, in order.
    pub fn in_shifts<S, T: Send>(
        &self,
        vehicles: Range<usize>,
        nanoseconds: f64,
        start: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, Range<usize>) -> T + Sync,
    ) -> Vec<T> {
        let shifts = vehicles.len().div_ceil(SHIFT);
        let done = Mutex::new(Vec::from_iter((0..shifts).map(|_| None)));
        let next = AtomicUsize::new(0);
        self.each(0..self.worth(nanoseconds as u64).min(shifts), |_| {
            let mut scratch = start();
            for shift in std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
                .take_while(|shift| *shift < shifts)
            {
                let first = vehicles.start + shift * SHIFT;
                let result = work(&mut scratch, first..vehicles.end.min(first + SHIFT));
                done.lock()
                    .into_iter()
                    .zip([result])
                    .for_each(|(mut done, result)| done[shift] = Some(result));
            }
        });
        done.into_inner().into_iter().flatten().flatten().collect()
    }
}
