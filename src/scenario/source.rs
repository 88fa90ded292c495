//! A scenario's text, with the overrides and the Rust code that go with it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::outline;
use crate::basics::policy::Backup;
use crate::game::Game;
use crate::learn::SharingRule;
use crate::sim::AgentFactory;

/// What `Rust("name")` may refer to.
#[derive(Clone, Default)]
pub(super) struct Extensions {
    pub games: BTreeMap<String, Arc<dyn Game>>,
    /// Whether its game works out whole tables at a time, as Python's callbacks do.
    pub game_gives_tables: bool,
    pub methods: BTreeMap<String, (AgentFactory, Backup)>,
    pub sharing_rules: BTreeMap<String, Arc<dyn SharingRule>>,
}

/// Whose values fill in the fields that a scenario leaves out.
#[derive(Clone, Copy, Default)]
pub(crate) enum DefaultsOf {
    #[default]
    Today,
    Format1,
    /// Stands for a later version.
    #[cfg(test)]
    Changed(fn(&mut super::defaults::Defaults)),
}

#[derive(Clone, Default)]
pub(super) struct ScenarioSource {
    /// What errors call the text.
    pub label: String,
    pub text: Arc<str>,
    pub default_name: String,
    pub folder: PathBuf,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub overrides: Vec<(String, String)>,
    pub extensions: Extensions,
    pub defaults: DefaultsOf,
}

impl ScenarioSource {
    /// Whether an override gives a field that the text does not have.
    pub fn is_added(&self, field: &str) -> bool {
        self.overrides.iter().any(|(path, _)| path == field)
            && outline::find(&self.text, field).is_none()
    }
}

#[cfg(test)]
impl super::defaults::Defaults {
    pub(super) fn changed_by(mut self, defaults: DefaultsOf) -> Self {
        if let DefaultsOf::Changed(change) = defaults {
            change(&mut self);
        }
        self
    }
}
