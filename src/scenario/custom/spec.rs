//! A custom game as it is written.

use serde::{Deserialize, Serialize};

use super::forms::{Entries, Formula, OrList, OrMap, Parameter};
use crate::scenario::values::Name;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Custom", deny_unknown_fields)]
pub(crate) struct CustomSpec {
    #[serde(default, skip_serializing_if = "Entries::is_empty")]
    pub(super) parameters: Entries<Parameter>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) horizon: Option<Formula>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) populations: Option<Entries<Formula>>,
    pub(super) states: StatesSpec,
    pub(super) actions: ActionsSpec,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) legal: Option<OrMap<Selection>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Formula>,
    pub(super) reward: OrList<RewardSpec>,
    pub(super) transitions: Vec<TransitionSpec>,
}

/// One state or action, or several.
pub(super) type Selection = OrList<Formula>;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "States", deny_unknown_fields)]
pub(super) enum StatesSpec {
    Named(Vec<Name>),
    Numbered(Formula),
    Line(Formula),
    Ring(Formula),
    Grid { width: Formula, height: Formula },
    Torus { width: Formula, height: Formula },
    Map(Vec<String>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Actions", deny_unknown_fields)]
pub(super) enum ActionsSpec {
    Named(Vec<Name>),
    Numbered(Formula),
    Values(Vec<Formula>),
    Range {
        from: Formula,
        to: Formula,
        #[serde(skip_serializing_if = "Option::is_none")]
        step: Option<Formula>,
    },
    /// One for each state.
    States,
    /// Stay, or go to one of the four neighbours on a grid.
    Moves,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Reward", deny_unknown_fields)]
pub(super) struct RewardSpec {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<Selection>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub action: Option<Selection>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub when: Option<Formula>,
    pub value: Formula,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Transition", deny_unknown_fields)]
pub(super) struct TransitionSpec {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Selection>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub action: Option<Selection>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub each: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub when: Option<Formula>,
    pub to: Formula,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability: Option<Formula>,
}
