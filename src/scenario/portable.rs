//! A scenario's text with what goes with it, in a form that another process can take up.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::builder::ScenarioBuilder;
use super::source::ScenarioSource;
use crate::basics::error::{Error, Result};
use crate::game::Game;

#[derive(Serialize, Deserialize)]
struct Portable {
    label: String,
    text: String,
    default_name: String,
    folder: PathBuf,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl ScenarioBuilder {
    /// Without its overrides and its code. Its paths no longer depend on the working directory.
    pub(crate) fn to_json(&self) -> Result<String> {
        let ScenarioSource { label, text, default_name, folder, notes, warnings, .. } =
            self.0.clone();
        let folder = std::path::absolute(Path::new(".").join(&folder))
            .map_err(|cause| Error::io("find this folder", &folder, &cause))?;
        let portable =
            Portable { label, text: text.to_string(), default_name, folder, notes, warnings };
        serde_json::to_string(&portable).map_err(Error::other)
    }

    pub(crate) fn from_json(json: &str) -> Result<Self> {
        let Portable { label, text, default_name, folder, notes, warnings } =
            serde_json::from_str(json).map_err(Error::other)?;
        let text = text.into();
        Ok(Self(ScenarioSource {
            label,
            text,
            default_name,
            folder,
            notes,
            warnings,
            ..Default::default()
        }))
    }

    /// Supplies a game that is costly to ask, and whose defaults are measured as a custom game's are.
    pub(crate) fn game_of_tables(mut self, name: &str, game: impl Game) -> Self {
        self.0.extensions.game_gives_tables = true;
        self.game(name, game)
    }
}
