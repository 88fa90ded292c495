//! A request to stop, made from another thread or from a signal.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::error::{Error, Result};

/// Asks a run or a sweep to leave a checkpoint and end. Clones share one request.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<Flags>);

#[derive(Debug, Default)]
struct Flags {
    requested: AtomicBool,
    unsaved: AtomicUsize,
}

/// Marks work that would be lost if the process ended now, until it is dropped.
pub(crate) struct Unsaved(Stop);

impl Stop {
    /// The work then ends with [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted).
    pub fn request(&self) {
        self.0.requested.store(true, Ordering::SeqCst);
    }

    /// Whether [`request`](Self::request) has been called.
    pub fn is_requested(&self) -> bool {
        self.0.requested.load(Ordering::Relaxed)
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_requested() { Err(Error::interrupted()) } else { Ok(()) }
    }

    pub(crate) fn unsaved_work(&self) -> Unsaved {
        self.0.unsaved.fetch_add(1, Ordering::SeqCst);
        Unsaved(self.clone())
    }
    pub(crate) fn has_unsaved_work(&self) -> bool {
        self.0.unsaved.load(Ordering::SeqCst) > 0
    }

    pub(crate) fn saving<T>(&self, work: impl FnOnce() -> T) -> T {
        let _unsaved = self.unsaved_work();
        work()
    }
}

impl Drop for Unsaved {
    fn drop(&mut self) {
        self.0.0.unsaved.fetch_sub(1, Ordering::SeqCst);
    }
}
