//! What the referee reports of the Traffic game: link flows, and how good they are.

use serde::{Deserialize, Serialize};

use crate::check::flow_distance;
use crate::exact::relative_gap;
use crate::figure::{Figure, Maybe, finite};
use crate::game::Traffic;

/// Flows are in the demand's unit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LinkRow {
    #[serde(with = "crate::cell")]
    pub from: String,
    #[serde(with = "crate::cell")]
    pub to: String,
    /// The learner's after a run, and the solver's after solving.
    pub flow: f64,
    /// At `flow`. Infinite for a closed link.
    pub cost: f64,
    /// These two are `None` after solving.
    pub crowd_flow: Option<f64>,
    pub equilibrium_flow: Option<f64>,
    /// From the scenario's flow file.
    pub reference_flow: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FlowSummary {
    pub relative_gap: Option<f64>,
    /// Beckmann's.
    pub objective: Option<f64>,
    pub mean_trip_cost: Option<f64>,
    /// Σ|flow − reference| / Σ reference.
    pub flow_vs_reference: Option<f64>,
    pub reference_objective: Option<f64>,
}

impl LinkRow {
    pub fn all(
        traffic: &Traffic,
        flows: &[f64],
        crowd: Option<&[f64]>,
        equilibrium: Option<&[f64]>,
    ) -> Vec<Self> {
        let (network, costs) = (&traffic.roads.network, traffic.roads.costs_at(flows));
        let rows = network.links().iter().enumerate().map(|(index, link)| Self {
            from: network.node_name(link.tail).to_owned(),
            to: network.node_name(link.head).to_owned(),
            flow: flows[index],
            cost: costs[index],
            crowd_flow: crowd.map(|flows| flows[index]),
            equilibrium_flow: equilibrium.map(|flows| flows[index]),
            reference_flow: traffic.reference.as_ref().map(|flows| flows[index]),
        });
        rows.collect()
    }
}

impl FlowSummary {
    pub fn of(traffic: &Traffic, flows: &[f64]) -> Self {
        let reference = traffic.reference.as_deref();
        Self {
            relative_gap: finite(relative_gap(traffic, flows)),
            objective: finite(traffic.roads.objective(flows)),
            mean_trip_cost: finite(traffic.roads.total_cost(flows) / traffic.total_demand),
            flow_vs_reference: reference.map(|reference| flow_distance(flows, reference)),
            reference_objective: reference
                .and_then(|reference| finite(traffic.roads.objective(reference))),
        }
    }

    /// Each with a label, in words.
    pub fn figures(&self) -> Vec<(&'static str, String)> {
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
