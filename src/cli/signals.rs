//! Ctrl-C, SIGTERM and SIGHUP, which all ask the work to stop.

use std::time::{Duration, Instant};

use super::console::warn;
use crate::basics::stop::Stop;

pub(super) const INTERRUPTED: u8 = 130;
/// For work that has nothing to save, and does not look for the request.
const PATIENCE: Duration = Duration::from_millis(800);

/// From now on a signal asks the work to stop, and waits for its checkpoint. A later one ends the
/// process at once, which loses only what came after the last checkpoint.
pub(super) fn listen() -> Stop {
    let stop = Stop::default();
    let (asked, mut first) = (stop.clone(), None::<Instant>);
    let handler = move || match first {
        // Shells and `timeout` may deliver one signal twice.
        Some(first) if first.elapsed() < PATIENCE => {}
        Some(_) => give_up(),
        None => {
            first = Some(Instant::now());
            asked.request();
            let asked = asked.clone();
            drop(std::thread::Builder::new().spawn(move || {
                std::thread::sleep(PATIENCE);
                while asked.has_unsaved_work() {
                    std::thread::sleep(PATIENCE);
                }
                give_up();
            }));
        }
    };
    if let Err(cause) = respecting_nohup(|| ctrlc::set_handler(handler)) {
        warn(format_args!("warning: Ctrl-C will leave no checkpoint: {cause}"));
    }
    stop
}

fn give_up() -> ! {
    warn("interrupted");
    std::process::exit(INTERRUPTED.into());
}

/// `nohup` starts a program with SIGHUP ignored, so that it outlives its terminal.
#[cfg(unix)]
fn respecting_nohup<T>(install: impl FnOnce() -> T) -> T {
    // SAFETY: ignoring a signal installs no code.
    let ignore = || unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    let was_ignored = ignore() == libc::SIG_IGN;
    let installed = install();
    if was_ignored {
        ignore();
    }
    installed
}

#[cfg(not(unix))]
fn respecting_nohup<T>(install: impl FnOnce() -> T) -> T {
    install()
}
