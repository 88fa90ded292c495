//! The Traffic game as it is written.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::values::Name;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Traffic", deny_unknown_fields)]
pub(crate) struct TrafficSpec {
    pub(super) network: RoadsSpec,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) coordinates: Vec<(Name, f64, f64)>,
    pub(super) demand: DemandSpec,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) flows: Option<FlowsSpec>,
    pub(super) toll_weight: Option<f64>,
    pub(super) length_weight: Option<f64>,
    pub(super) skip_unroutable: Option<bool>,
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
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Demand")]
pub(super) enum DemandSpec {
    Trips(Vec<(Name, Name, f64)>),
    File(PathBuf),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Flows")]
pub(super) enum FlowsSpec {
    File(PathBuf),
}
