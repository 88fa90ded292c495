//! A scenario as Python holds it: plain data that pickles, and perhaps a game's callbacks.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;

use super::errors::CallbackFailure;
use super::game::PythonGame;
use crate::results::files;
use crate::scenario::ScenarioBuilder;
use crate::scenario::built_in::SCENARIOS;

/// What the scenario's text calls a game from Python.
const GAME: &str = "python";

#[derive(FromPyObject)]
pub(super) struct Source<'py> {
    /// From [`read_named`] or [`read_text`].
    document: String,
    overrides: Vec<(String, String)>,
    tables: Option<Bound<'py, PyAny>>,
}

impl Source<'_> {
    pub fn builder(&self, failure: &CallbackFailure) -> PyResult<ScenarioBuilder> {
        let mut builder = ScenarioBuilder::from_json(&self.document)?;
        if let Some(tables) = &self.tables {
            builder = builder.game_of_tables(GAME, PythonGame::new(tables, failure.clone())?);
        }
        Ok(self.overrides.iter().fold(builder, |builder, (path, value)| builder.set(path, value)))
    }
}

/// A file, a built-in name, or the folder of a run.
#[pyfunction]
pub(super) fn read_named(name: PathBuf) -> PyResult<String> {
    let is_built_in = name.to_str().is_some_and(|name| SCENARIOS.find(name).is_ok());
    let of_run = Some(name.join(files::SCENARIO)).filter(|path| !is_built_in && path.is_file());
    Ok(ScenarioBuilder::named(&of_run.unwrap_or(name), Path::new(""))?.to_json()?)
}

#[pyfunction]
pub(super) fn read_text(ron: &str) -> PyResult<String> {
    Ok(ScenarioBuilder::from_ron(ron).to_json()?)
}
