//! The checkpoints of a sweep's runs in progress.

use std::fs;
use std::path::{Path, PathBuf};

pub(super) struct Checkpoints(PathBuf);

impl Checkpoints {
    pub fn beside(journal: &Path) -> Self {
        Self(journal.with_file_name("checkpoints"))
    }

    pub fn of(&self, run: u64) -> PathBuf {
        self.0.join(format!("run-{run}.qmi"))
    }

    /// One that is left behind does no harm, as it is checked against its run.
    pub fn remove(&self, run: u64) {
        drop(fs::remove_file(self.of(run)));
    }

    pub fn remove_all(&self) {
        for entry in fs::read_dir(&self.0).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let number = name
                .trim_end_matches(".partial")
                .strip_prefix("run-")
                .and_then(|rest| rest.strip_suffix(".qmi"));
            if number.is_some_and(|number| number.parse::<u64>().is_ok()) {
                drop(fs::remove_file(entry.path()));
            }
        }
        drop(fs::remove_dir(&self.0));
    }
}
