//! The run folder: what is in it, and how it is written and read back.

pub(crate) mod checkpoint;
mod folder;
mod geojson;
pub(crate) mod study;
pub(crate) mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub(crate) use folder::{Files, Folder};

use crate::error::{Error, Result};
pub(crate) use crate::game::{RoadMap, Shape};
pub(crate) use crate::world::{Clip, Findings, GroupRow, HistoryRow, LinkRow, Replay, TripSummary};

/// The version of the run folder's format.
pub(crate) const FORMAT: u64 = 1;

pub(crate) const SUMMARY: &str = "summary.json";
pub(crate) const SCENARIO: &str = "scenario.ron";
pub(crate) const STATES: &str = "states.csv";
pub(crate) const POLICY: &str = "policy.csv";
pub(crate) const HISTORY: &str = "history.csv";
pub(crate) const GROUPS: &str = "groups.csv";
pub(crate) const LINKS: &str = "links.csv";
pub(crate) const MAP: &str = "links.geojson";
pub(crate) const SCENE: &str = "replay.json";
pub(crate) const TIMING: &str = "timing.json";
pub(crate) const REPORT: &str = "report.html";

/// Every name that `run` or `solve` may write, and so must not find unasked.
pub(crate) const RESULTS: &[&str] = &[
    SUMMARY,
    SCENARIO,
    STATES,
    POLICY,
    HISTORY,
    GROUPS,
    LINKS,
    MAP,
    SCENE,
    TIMING,
    REPORT,
    checkpoint::NAME,
];

/// Everything in a run's folder that follows from the scenario and the seed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    pub summary: Summary,
    pub states: Vec<StateRow>,
    /// State by state, in the order of `states`.
    pub policy: Vec<PolicyRow>,
    pub history: Vec<HistoryRow>,
    /// Empty for a lone learner.
    pub groups: Vec<GroupRow>,
    /// In the order of the network. Empty unless the game is Traffic.
    pub links: Vec<LinkRow>,
    pub scene: Scene,
    /// As RON, with every default filled in.
    pub scenario: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub format: u64,
    pub name: String,
    pub seed: u64,
    /// In words.
    pub game: String,
    /// Of the game's tables, which files outside the scenario may change.
    pub game_checksum: u32,
    #[serde(flatten)]
    pub findings: Findings,
    /// How the input was taken.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StateRow {
    #[serde(with = "crate::cell")]
    pub state: String,
    pub estimate: f64,
    pub crowd: f64,
    pub induced: f64,
    pub equilibrium: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PolicyRow {
    #[serde(with = "crate::cell")]
    pub state: String,
    #[serde(with = "crate::cell")]
    pub action: String,
    pub probability: f64,
    pub q: f64,
}

/// What a report needs beyond the tables.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scene {
    pub format: u64,
    pub shape: Shape,
    pub replay: Replay,
}

impl Record {
    /// The summary comes last: a folder that has one is complete.
    pub fn files(&self) -> Result<Files> {
        let mut files = Files::default();
        files.add(SCENARIO, self.scenario.clone());
        files.add(STATES, table::write(&self.states)?);
        files.add(POLICY, table::write(&self.policy)?);
        files.add(HISTORY, table::write(&self.history)?);
        if !self.groups.is_empty() {
            files.add(GROUPS, table::write(&self.groups)?);
        }
        if self.links.is_empty() {
            files.add_map(&self.scene.shape, &self.states)?;
        } else {
            files.add_links(&self.scene.shape, &self.links)?;
        }
        files.add(SCENE, serde_json::to_string(&self.scene).map_err(unwritable)?);
        files.add(SUMMARY, json(&self.summary)?);
        Ok(files)
    }

    pub fn read(folder: &Path) -> Result<Self> {
        if !folder.join(SCENE).is_file() || !folder.join(SUMMARY).is_file() {
            let help = format!("`qmi run` leaves `{SUMMARY}` and `{SCENE}` there when it ends");
            return Err(Error::input("this is not the folder of a finished run")
                .in_file(folder.display())
                .with_help(help));
        }
        Ok(Self {
            summary: read_json(&folder.join(SUMMARY))?,
            states: table::read(&folder.join(STATES))?,
            policy: table::read(&folder.join(POLICY))?,
            history: table::read(&folder.join(HISTORY))?,
            groups: table::read_if_there(&folder.join(GROUPS))?,
            links: table::read_if_there(&folder.join(LINKS))?,
            scene: read_json(&folder.join(SCENE))?,
            scenario: crate::text::read(&folder.join(SCENARIO), crate::limits::RECORD_BYTES)?
                .content,
        })
    }
}

impl Files {
    pub fn add_links(&mut self, shape: &Shape, links: &[LinkRow]) -> Result<()> {
        self.add(LINKS, table::write(links)?);
        self.add_map(shape, links)
    }

    /// `rows` are by link. Adds nothing unless `shape` is a network with coordinates.
    pub fn add_map(&mut self, shape: &Shape, rows: &[impl Serialize]) -> Result<()> {
        if let Shape::Network(map) = shape
            && let Some(text) = geojson::write(map, rows)?
        {
            self.add(MAP, text);
        }
        Ok(())
    }
}

pub(crate) fn json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string_pretty(value).map(|text| text + "\n").map_err(unwritable)
}

fn unwritable(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the results cannot be written: {cause}"))
}

/// Reads a JSON file that states its `format`.
pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u64,
    }
    let text = crate::text::read(path, crate::limits::RECORD_BYTES)?;
    let damaged = |cause: serde_json::Error| Error::input(cause.to_string()).in_file(&text.name);
    let Versioned { format } = serde_json::from_str(&text.content).map_err(damaged)?;
    if format != FORMAT {
        return Err(Error::input(format!(
            "this has format {format}, and this version of qmi reads format {FORMAT}"
        ))
        .in_file(&text.name));
    }
    serde_json::from_str(&text.content).map_err(damaged)
}
