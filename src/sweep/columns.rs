//! The names of a sweep's files and of their columns.

use super::figures::FIGURES;
use crate::basics::error::Result;
use crate::record::Folder;
use crate::results::{files, study};

pub(super) const JOURNAL: &str = "journal.qmi";
pub(super) const RUNS: &str = "runs.csv";

pub(super) const MEANS: &str = "means.csv";

pub(super) const STATISTICS: [&str; 5] = ["figure", "runs", "mean", "low", "high"];

/// Whether an axis of this name would be taken for something else.
pub(super) fn is_column(name: &str) -> bool {
    ["seed", "outcome", "error", "iteration", "samples", "state"].contains(&name)
        || STATISTICS.contains(&name)
        || FIGURES.iter().any(|(figure, _)| *figure == name)
}

/// Every name that a sweep may write, and so must not find unasked.
pub(crate) const RESULTS: &[&str] =
    &[JOURNAL, RUNS, MEANS, files::HISTORY, study::NAME, files::REPORT];

pub(crate) fn ensure_replaceable(folder: &Folder) -> Result<()> {
    let tables: Vec<&str> = RESULTS.iter().copied().filter(|name| *name != JOURNAL).collect();
    folder.ensure_replaceable(&tables, &[])
}
