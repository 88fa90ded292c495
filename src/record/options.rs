//! How work in a folder is done. None of it changes a result.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::basics::stop::Stop;
use crate::run::default_threads;

/// What to do with the work that a folder holds already.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EarlierWork {
    /// Leave it, and return an error.
    #[default]
    Refuse,
    /// Go on with it, as `--resume` does. In an empty folder the work starts.
    Resume,
    /// Start again, as `--force` does. Files that qmi did not write are never replaced.
    Replace,
}

/// How a run or a sweep in a folder is done. Start from the default, and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// By default it is refused.
    pub earlier_work: EarlierWork,
    /// The most threads to use; by default all cores.
    pub threads: NonZeroUsize,
    /// The time between checkpoints; by default 10 seconds.
    pub checkpoint_every: Duration,
    /// Keep a clone, to stop the work from another thread.
    pub stop: Stop,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            earlier_work: EarlierWork::Refuse,
            threads: default_threads(),
            checkpoint_every: Duration::from_secs(10),
            stop: Stop::default(),
        }
    }
}

pub(crate) const CHOICES: &str = "choose another folder; `--resume` goes on with unfinished work, and `--force` replaces what is there";
