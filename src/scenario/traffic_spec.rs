//! The Traffic game as it is written.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::values::{Name, Whole};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Traffic", deny_unknown_fields)]
pub(crate) struct TrafficSpec {
    pub(super) network: RoadsSpec,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) coordinates: Vec<(Name, f64, f64)>,
    /// Left out only if every class has its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) demand: Option<DemandSpec>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) flows: Option<FlowsSpec>,
    pub(super) toll_weight: Option<f64>,
    pub(super) length_weight: Option<f64>,
    pub(super) skip_unroutable: Option<bool>,
    // Where these are left out, the files decide.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) mode: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) units: Option<UnitsSpec>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) demand_factor: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) columns: Option<BTreeMap<String, String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) lane_capacity: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) centroids: Option<Vec<Name>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) through_zones: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) unlisted_turns: Option<UnlistedTurns>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) exact_ids: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) queues: Option<Queues>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) period: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) jam_density: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) free_speed: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) classes: Option<BTreeMap<String, ClassSpec>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) tolls: Option<Tolls>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) changes: Vec<ChangeSpec>,
}

/// What is left out follows the game's own fields.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename = "Class", deny_unknown_fields)]
pub(super) struct ClassSpec {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) share: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) demand: Option<DemandSpec>,
    pub(super) car_units: Option<f64>,
    pub(super) aim: Option<Aim>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) toll_weight: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) length_weight: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) mode: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Aim {
    Selfish,
    Fleet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Tolls {
    /// Those of the links alone.
    Fixed,
    Marginal,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Change", deny_unknown_fields)]
pub(super) struct ChangeSpec {
    pub(super) from: Name,
    pub(super) to: Name,
    /// Which of several links between those, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) parallel: Option<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) capacity: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) time: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) toll: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) day: Option<Whole>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Queues {
    Off,
    Point,
    Spillback,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Units", deny_unknown_fields)]
pub(super) struct UnitsSpec {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) length: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) speed: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) time: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum UnlistedTurns {
    Allowed,
    Banned,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Network")]
pub(super) enum RoadsSpec {
    Roads(Vec<RoadSpec>),
    File(PathBuf),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Road", deny_unknown_fields)]
pub(super) struct RoadSpec {
    pub(super) from: Name,
    pub(super) to: Name,
    pub(super) time: f64,
    /// Left out for a road that is never congested.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) capacity: Option<f64>,
    pub(super) b: Option<f64>,
    pub(super) power: Option<f64>,
    pub(super) toll: Option<f64>,
    pub(super) length: Option<f64>,
    pub(super) two_way: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) lanes: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) jam_density: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Demand")]
pub(super) enum DemandSpec {
    Trips(Vec<(Name, Name, f64)>),
    File(PathBuf),
    /// Origin, destination, first minute, last minute and vehicles.
    Departures(Vec<(Name, Name, f64, f64, f64)>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Flows")]
pub(super) enum FlowsSpec {
    File(PathBuf),
}
