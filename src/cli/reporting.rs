//! Rebuilds a report from its folder, and shows it.

use std::path::Path;

use super::console::{say, warn};
use crate::error::Result;
use crate::record::{self, Folder, Record, study};
use crate::report;

pub(super) fn rebuild(folder: &Path, open: bool) -> Result<()> {
    let files = match folder.join(study::NAME) {
        path if path.exists() => report::of_study(&record::read_json(&path)?)?,
        _ => report::of_run(&Record::read(folder)?)
            .map_err(|error| error.in_file(folder.display()))?,
    };
    Folder::claim(folder)?.write(&files, &[])?;
    announce(folder, open)
}

/// The last line of a command that has written a report.
pub(super) fn announce(folder: &Path, open: bool) -> Result<()> {
    let path = folder.join(record::REPORT);
    say(format_args!("Report: {}", path.display()))?;
    if open && let Err(cause) = open::that_detached(&path) {
        warn(format_args!("warning: cannot open the report in a browser: {cause}"));
    }
    Ok(())
}
