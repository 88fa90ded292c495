//! The terminal: results to standard output, progress and warnings to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::basics::error::{Error, Result};
use crate::network::WARNING;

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

/// How the input was taken. A warning names itself.
pub(super) fn note(note: &str) {
    let label = if note.starts_with(WARNING) { "" } else { "note: " };
    warn(format_args!("{label}{note}"));
}

/// Shows only on a terminal, and clears itself when dropped.
pub(super) fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {wide_msg}")
        .expect("the template is valid");
    ProgressBar::new(length)
        .with_style(style.progress_chars("=> "))
        .with_finish(ProgressFinish::AndClear)
}
