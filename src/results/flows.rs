//! The results of the Traffic game: link flows, and how good they are.

use serde::{Deserialize, Serialize};

use crate::basics::figure::{Figure, Maybe};

/// One link: a row of `links.csv`. Flows are in the demand's unit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkRow {
    /// The node that it leaves.
    #[serde(with = "crate::basics::cell")]
    pub from: String,
    /// The node that it enters.
    #[serde(with = "crate::basics::cell")]
    pub to: String,
    /// The learner's after a run, and the solver's after solving.
    pub flow: f64,
    /// At `flow`. Infinite for a closed link.
    pub cost: f64,
    /// The settled crowd's. `None` after solving.
    pub crowd_flow: Option<f64>,
    /// The referee's. `None` after solving.
    pub equilibrium_flow: Option<f64>,
    /// From the scenario's flow file.
    pub reference_flow: Option<f64>,
}

/// How good a set of link flows is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FlowSummary {
    /// The share of all travel cost that the best routes would save.
    pub relative_gap: Option<f64>,
    /// Beckmann's objective.
    pub objective: Option<f64>,
    /// What a trip costs on average.
    pub mean_trip_cost: Option<f64>,
    /// Σ|flow − reference| / Σ reference.
    pub flow_vs_reference: Option<f64>,
    /// The objective of the scenario's flow file.
    pub reference_objective: Option<f64>,
}

impl FlowSummary {
    /// Each with a label, in words.
    pub(crate) fn figures(&self) -> Vec<(&'static str, String)> {
        let precise =
            |value: Option<f64>| value.map_or("n/a".into(), |value| format!("{value:.3}"));
        let mut figures = vec![
            ("objective", precise(self.objective)),
            ("mean trip cost", Maybe(self.mean_trip_cost).to_string()),
        ];
        figures.extend(self.flow_vs_reference.map(|gap| {
            (
                "flow file",
                format!(
                    "{}% from its flows, whose objective is {}",
                    Figure(100.0 * gap),
                    precise(self.reference_objective)
                ),
            )
        }));
        figures
    }
}

/// The flows on a road network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flows {
    /// Figures of the whole network.
    pub summary: FlowSummary,
    /// In the order of the network's file.
    pub links: Vec<LinkRow>,
}
