//! The tables of a run.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::findings::{Findings, GroupRow, HistoryRow};
use super::flows::{LinkRow, TripRow};
use super::queues::DayTables;
use super::replay::Replay;
use super::rows::{PolicyRow, Rows, StateRow};
use crate::basics::space::Space;
use crate::game::Shape;

/// Everything in a run's folder that follows from the scenario and the seed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    pub summary: Summary,
    pub states: Vec<StateRow>,
    /// State by state, in the order of `states`.
    pub policy: Vec<PolicyRow>,
    /// Which rows of `policy` are those of each state.
    pub space: Arc<Space>,
    /// Stands for the three above, which are then empty, after a planning run.
    pub rows: Option<Rows>,
    /// The routes that were used, where the states are too many for a table.
    pub sparse_policy: Option<Rows>,
    /// Like `policy`, for each rival. It is empty for planning drivers.
    pub rival_policies: Vec<Vec<PolicyRow>>,
    pub history: Vec<HistoryRow>,
    /// Empty for a lone learner.
    pub groups: Vec<GroupRow>,
    /// In the order of the network. Empty unless the game is Traffic.
    pub links: Vec<LinkRow>,
    pub trips: Vec<TripRow>,
    pub day: Option<Arc<DayTables>>,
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
    /// Whether the states are too many for `states.csv` and `policy.csv`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub lacks_state_tables: bool,
}

/// What a report needs beyond the tables.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scene {
    pub format: u64,
    pub shape: Shape,
    pub replay: Replay,
}

impl Scene {
    pub fn new(shape: Shape, mut replay: Replay) -> Self {
        if let Shape::Network(map) = &shape {
            replay.keep_to_links(map.links.len());
        }
        Self { format: super::files::FORMAT, shape, replay }
    }
}

impl Record {
    /// One cell of every state's row.
    pub fn column<T>(&self, cell: impl Fn(&StateRow) -> T) -> Vec<T> {
        match &self.rows {
            Some(rows) => rows.column(cell),
            None => self.states.iter().map(cell).collect(),
        }
    }
}
