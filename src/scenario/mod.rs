//! Scenarios: from RON text to validated values.

mod builder;
pub(crate) mod built_in;
mod custom;
mod defaults;
mod games;
mod groups;
pub(crate) mod outline;
mod resolve;
pub(crate) mod ron_text;
pub(crate) mod spec;
#[cfg(test)]
mod tests;
mod traffic;
mod values;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub use builder::ScenarioBuilder;
pub(crate) use values::Whole;

use crate::error::Result;
use crate::exact::Baseline;
use crate::learn::Plan;
use crate::world::Setup;

/// A game, a learner and a crowd, checked and ready to run.
///
/// ```
/// let scenario = qmi_sim::Scenario::parse("(game: Ring(cells: 20), seed: 7)")?;
/// assert_eq!(scenario.state_names().len(), 20);
/// assert!(scenario.to_ron().contains("vehicles: 10000"));
/// # Ok::<(), qmi_sim::Error>(())
/// ```
#[derive(Clone)]
pub struct Scenario {
    pub(crate) name: String,
    pub(crate) setup: Setup,
    /// What `solve` uses in place of the referee's own method.
    pub(crate) solver: Option<Solver>,
    pub(crate) notes: Vec<String>,
    ron: Arc<str>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Solver {
    pub baseline: Baseline,
    pub plan: Plan,
    pub tolerance: f64,
}

impl Scenario {
    /// Reads a scenario file. Paths inside it are relative to it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        ScenarioBuilder::from_file(path)?.build()
    }

    /// Reads a scenario from RON text. Paths inside it are relative to the working directory.
    pub fn parse(ron: &str) -> Result<Self> {
        ScenarioBuilder::from_ron(ron).build()
    }

    /// The scenario's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of the game's states, in the order of every population.
    pub fn state_names(&self) -> Vec<String> {
        self.setup.model.state_names()
    }

    /// The scenario as RON, with every default filled in.
    pub fn to_ron(&self) -> String {
        self.ron.to_string()
    }

    /// Whether `ron`, which this or an earlier version filled in, is this scenario.
    pub(crate) fn is_stored_as(&self, ron: &str) -> bool {
        *self.ron == *ron || Self::parse(ron).is_ok_and(|stored| stored.ron == self.ron)
    }
}

impl fmt::Debug for Scenario {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Scenario{}", self.ron)
    }
}
