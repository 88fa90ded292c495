//! Ends a solver half-way. A solver cannot fail and has nothing to save, so it is left by unwinding.

use std::cell::RefCell;
use std::panic::resume_unwind;

use super::stop::Stop;

thread_local! {
    static WATCHED: RefCell<Vec<Stop>> = const { RefCell::new(Vec::new()) };
}

struct Abandoned;

/// Does `work` unless one of `stops` is requested first. It must change nothing that outlives it.
#[cfg(feature = "python")]
pub(crate) fn abandonable<T>(
    stops: Vec<Stop>,
    work: impl FnOnce() -> T,
) -> super::error::Result<T> {
    let outer = WATCHED.replace(stops);
    let done = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    WATCHED.set(outer);
    done.map_err(|cause| match cause.is::<Abandoned>() {
        true => super::error::Error::interrupted(),
        false => resume_unwind(cause),
    })
}

/// For a place that every solver passes often.
pub(crate) fn leave_if_abandoned() {
    if WATCHED.with_borrow(|stops| stops.iter().any(Stop::is_requested)) {
        resume_unwind(Box::new(Abandoned));
    }
}
