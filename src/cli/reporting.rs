//! Rebuilds a report from its folder, and shows it.

use std::path::Path;

use super::console::{say, warn};
use crate::basics::error::Result;
use crate::record::{Folder, read_json};
use crate::report;
use crate::results::{Record, files, study};

pub(super) fn rebuild(folder: &Path, open: bool) -> Result<()> {
    let files = match folder.join(study::NAME) {
        path if path.exists() => report::of_study(&read_json(&path)?)?,
        _ => report::of_run(&Record::read(folder)?)
            .map_err(|error| error.in_file(folder.display()))?,
    };
    let folder = Folder::claim(folder)?;
    folder.publish(&files, &[files::REPORT])?;
    announce(&folder, open)
}

/// The last line of a command that has written a report.
pub(super) fn announce(folder: &Folder, open: bool) -> Result<()> {
    pass_on_warnings(folder);
    let path = folder.path().join(files::REPORT);
    say(format_args!("Report: {}", path.display()))?;
    if open && let Err(cause) = open::that_detached(&path) {
        warn(format_args!("warning: cannot open the report in a browser: {cause}"));
    }
    Ok(())
}

pub(super) fn pass_on_warnings(folder: &Folder) {
    folder.take_warnings().iter().for_each(|warning| warn(format_args!("warning: {warning}")));
}
