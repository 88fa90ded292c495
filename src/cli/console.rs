//! The terminal: results to standard output, progress and warnings to standard error, and Ctrl-C.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::sync::LazyLock;
use std::sync::atomic::Ordering;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::error::{Error, Result};
use crate::run::Stop;

pub(super) const INTERRUPTED: u8 = 130;

/// Keeps a name in a user's file from steering the terminal.
fn printable(text: impl Display) -> String {
    text.to_string()
        .replace(|letter: char| letter.is_control() && !matches!(letter, '\n' | '\t'), "\u{fffd}")
}

/// A reader that has gone, as `head` does, is no error.
pub(super) fn say(text: impl Display) -> Result<()> {
    match writeln!(io::stdout().lock(), "{}", printable(text)) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write", Path::new("standard output"), &cause))
        }
        _ => Ok(()),
    }
}

pub(super) fn warn(text: impl Display) {
    // There is nowhere left to report a failure to.
    drop(writeln!(io::stderr().lock(), "{}", printable(text)));
}

/// Shows only on a terminal, and clears itself when dropped.
pub(super) fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {wide_msg}")
        .expect("the template is valid");
    ProgressBar::new(length)
        .with_style(style.progress_chars("=> "))
        .with_finish(ProgressFinish::AndClear)
}

/// From now on Ctrl-C asks the work to stop. Work that does not answer in time is ended for it,
/// which loses only what came after the last checkpoint.
pub(super) fn listen_for_interrupt() -> &'static Stop {
    static STOP: LazyLock<Stop> = LazyLock::new(Stop::default);
    let handler = || {
        STOP.requested.store(true, Ordering::SeqCst);
        std::thread::sleep(Duration::from_millis(800));
        while STOP.is_saving.load(Ordering::SeqCst) {
            std::thread::sleep(Duration::from_millis(100));
        }
        warn("interrupted");
        std::process::exit(INTERRUPTED.into());
    };
    if let Err(cause) = ctrlc::set_handler(handler) {
        warn(format_args!("warning: Ctrl-C will leave no checkpoint: {cause}"));
    }
    &STOP
}
