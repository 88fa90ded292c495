//! A scenario as it is written. A field that is `None` was left out, and gets a default.
//!
//! Stored work is recognised by a checksum of the fields that were given, so a new field must not
//! be written while it is `None`.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::custom::{CustomSpec, Formula};
use super::traffic_spec::TrafficSpec;
use super::values::{Name, Whole};
use crate::basics::policy::Backup;
use crate::learn::tabular::StepSize;
use crate::learn::{Exploration, Sharpening};
use crate::referee::exact::Baseline;
use crate::results::{Feedback, Stabiliser};

/// The version of the scenario format.
pub(crate) const FORMAT: u64 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Scenario", deny_unknown_fields)]
pub(crate) struct Spec {
    pub format: Option<Whole>,
    pub name: Option<String>,
    pub seed: Option<Whole>,
    pub game: GameSpec,
    pub discount: Option<f64>,
    pub policy: Option<PolicySpec>,
    #[serde(default)]
    pub learner: LearnerSpec,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rivals: Vec<LearnerSpec>,
    #[serde(default)]
    pub crowd: CrowdSpec,
    #[serde(default)]
    pub check: CheckSpec,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solver: Option<SolverSpec>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Game")]
pub(crate) enum GameSpec {
    Ring(RingSpec),
    Routing(RoutingSpec),
    Traffic(Box<TrafficSpec>),
    Custom(Box<CustomSpec>),
    /// A game that the calling program registers under this name.
    Rust(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Ring", deny_unknown_fields)]
pub(crate) struct RingSpec {
    pub cells: Option<Whole>,
    pub speeds: Option<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stimulus: Option<Formula>,
    pub stimulus_offset: Option<f64>,
    pub slowdown: Option<f64>,
    pub positions: Option<Positions>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Positions {
    Cells,
    Continuous,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Routing", deny_unknown_fields)]
pub(crate) struct RoutingSpec {
    pub network: NetworkSpec,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub coordinates: Vec<(Name, f64, f64)>,
    pub origin: Name,
    pub destination: Name,
    pub congestion: Option<f64>,
    pub arrival_reward: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mode: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub columns: Option<std::collections::BTreeMap<String, String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_ids: Option<bool>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Network")]
pub(crate) enum NetworkSpec {
    Links(Vec<(Name, Name)>),
    File(PathBuf),
    /// That of a built-in Routing scenario.
    BuiltIn(String),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename = "Policy", deny_unknown_fields)]
pub(crate) enum PolicySpec {
    Softmax { inverse_temperature: f64 },
    EpsilonGreedy { epsilon: f64 },
    Greedy,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename = "Learner", deny_unknown_fields)]
pub(crate) struct LearnerSpec {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub method: Option<Method>,
    pub stabiliser: Option<Stabiliser>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub iterations: Option<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub most_iterations: Option<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub update: Option<Update>,
    pub step_size: Option<StepSize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recency: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub look_ahead: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub burn_in: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimate_rate: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub optimism: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub backup: Option<Backup>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sharpening: Option<Sharpening>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exploration: Option<Exploration>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trips: Option<crate::learn::TripDraws>,
    pub feedback: Option<Feedback>,
    #[serde(default, with = "super::values::count_or_all")]
    pub count: Option<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routes: Option<Whole>,
    pub sharing: Option<Sharing>,
    pub share_every: Option<Whole>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Method {
    OnPolicy,
    OffPolicy,
    Optimistic,
    SemiSgd,
    TwoTimescale,
    Planning,
    ActorCritic,
    Commuter,
    /// Its actions come from the calling program.
    Outside,
    Rust(String),
}

/// How QMI moves a value of Q.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Update {
    /// As in Algorithm 1.
    Direct,
    Centred,
    /// From all the steps that the learner remembers, after each iteration. For layered games.
    Replayed,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Sharing {
    Independent,
    Pooled,
    Gossip,
    Rust(String),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename = "Crowd", deny_unknown_fields)]
pub(crate) struct CrowdSpec {
    pub vehicles: Option<Whole>,
    pub ticks: Option<Whole>,
    pub adoption: Option<f64>,
    pub settling_ticks: Option<Whole>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename = "Check", deny_unknown_fields)]
pub(crate) struct CheckSpec {
    pub crowd_tolerance: Option<f64>,
    pub equilibrium_tolerance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap_tolerance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub policy_tolerance: Option<f64>,
    pub deviation: Option<bool>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Solver", deny_unknown_fields)]
pub(crate) struct SolverSpec {
    pub method: Baseline,
    pub iterations: Option<Whole>,
    pub sharpening: Option<Sharpening>,
    pub tolerance: Option<f64>,
}

impl LearnerSpec {
    pub fn is_of_players(&self) -> bool {
        matches!(self.method, Some(Method::ActorCritic | Method::Commuter))
    }

    pub fn commutes(&self) -> bool {
        self.method == Some(Method::Commuter) || self.routes.is_some()
    }
}

impl Spec {
    /// Each with its path: the lead group first, and then the rivals.
    pub fn groups(&self) -> impl Iterator<Item = (String, &LearnerSpec)> {
        let rivals =
            self.rivals.iter().enumerate().map(|(index, rival)| (format!("rivals.{index}"), rival));
        [("learner".to_owned(), &self.learner)].into_iter().chain(rivals)
    }

    pub fn groups_mut(&mut self) -> impl Iterator<Item = &mut LearnerSpec> {
        [&mut self.learner].into_iter().chain(&mut self.rivals)
    }
}
