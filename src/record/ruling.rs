//! The folder of a verdict on a policy, or of its scores.

use std::path::Path;

use serde::Serialize;

use super::folder::Folder;
use super::json::json;
use super::{layered, table};
use crate::basics::error::Result;
use crate::results::files::{
    FORMAT, Files, LINK_TIMES, LINKS, STATES, SUMMARY, TRIP_COSTS, VEHICLES,
};
use crate::results::{Ruling, Scores};

#[derive(Serialize)]
struct Summary<'a, T> {
    format: u64,
    #[serde(flatten)]
    found: &'a T,
}

#[derive(Serialize)]
struct StateRow<'a> {
    #[serde(with = "crate::basics::cell")]
    state: &'a str,
    induced: f64,
    equilibrium: Option<f64>,
}

impl Ruling {
    pub(crate) const FILE_NAMES: &[&str] = &[STATES, SUMMARY];
    pub(crate) const FILE_NAMES_OF_ROUTES: &[&str] =
        &[LINKS, TRIP_COSTS, VEHICLES, LINK_TIMES, SUMMARY];

    fn file_names(&self) -> &[&str] {
        if self.flows.is_some() { Self::FILE_NAMES_OF_ROUTES } else { Self::FILE_NAMES }
    }

    /// Writes what `qmi judge` does. A folder that holds earlier results is refused.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = Folder::claim(folder.as_ref())?;
        folder.ensure_free_of(self.file_names(), "choose another folder")?;
        self.publish(&folder)
    }

    /// The policy that was judged may lie in the same folder, and stays.
    pub(crate) fn publish(&self, folder: &Folder) -> Result<()> {
        folder.publish(&self.files()?, self.file_names())
    }

    pub(crate) fn files(&self) -> Result<Files> {
        let states = self.state_names.iter().zip(&self.induced).enumerate().map(
            |(index, (state, &induced))| StateRow {
                state,
                induced,
                equilibrium: self.equilibrium_population.as_ref().map(|masses| masses[index]),
            },
        );
        let mut files = Files::default();
        if !self.induced.is_empty() {
            files.add(STATES, layered::by_state(self.layers.as_ref(), states)?);
        }
        if let Some(flows) = &self.flows {
            files.add(LINKS, table::write_links(&flows.links, &flows.classes)?);
            files.add(TRIP_COSTS, table::write(&flows.trips)?);
            files.add_day(flows.day.as_deref())?;
        }
        files.add(SUMMARY, json(&Summary { format: FORMAT, found: self })?);
        Ok(files)
    }
}

impl Scores {
    /// Writes what `qmi judge --score-only` does. A folder that holds earlier results is refused.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = Folder::claim(folder.as_ref())?;
        folder.ensure_free_of(Ruling::FILE_NAMES, "choose another folder")?;
        self.publish(&folder)
    }

    pub(crate) fn publish(&self, folder: &Folder) -> Result<()> {
        let mut files = Files::default();
        files.add(SUMMARY, json(&Summary { format: FORMAT, found: self })?);
        folder.publish(&files, Ruling::FILE_NAMES)
    }
}
