//! The tables of a run.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::findings::{Findings, GroupRow, HistoryRow};
use super::flows::LinkRow;
use super::replay::Replay;
use crate::basics::space::Space;
use crate::game::{Model, Shape};

/// Everything in a run's folder that follows from the scenario and the seed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    pub summary: Summary,
    pub states: Vec<StateRow>,
    /// State by state, in the order of `states`.
    pub policy: Vec<PolicyRow>,
    /// Which rows of `policy` are those of each state.
    pub space: Arc<Space>,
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
    #[serde(with = "crate::basics::cell")]
    pub state: String,
    pub estimate: f64,
    pub crowd: f64,
    pub induced: f64,
    pub equilibrium: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PolicyRow {
    #[serde(with = "crate::basics::cell")]
    pub state: String,
    #[serde(with = "crate::basics::cell")]
    pub action: String,
    pub probability: f64,
    /// `None` for an agent that keeps no values.
    pub q: Option<f64>,
}

/// What a report needs beyond the tables.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scene {
    pub format: u64,
    pub shape: Shape,
    pub replay: Replay,
}

impl PolicyRow {
    /// `q` is empty for an agent that keeps no values.
    pub fn all(model: &Model, policy: &[f64], q: &[f64]) -> Vec<Self> {
        let rows = model.space.pairs().enumerate().map(|(pair, (state, action))| Self {
            state: model.game.state_name(state),
            action: model.game.action_name(state, action),
            probability: policy[pair],
            q: q.get(pair).copied(),
        });
        rows.collect()
    }
}
