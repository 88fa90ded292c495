//! Link flows as results.

use super::assignment::relative_gap;
use super::game::Traffic;
use crate::basics::figure::finite;
use crate::referee::exact::distance;
use crate::results::{FlowSummary, Flows, LinkRow};

/// Σ|flow − other| / Σ other.
pub(super) fn flow_distance(flows: &[f64], other: &[f64]) -> f64 {
    let (gap, total) = (2.0 * distance(flows, other), other.iter().sum::<f64>());
    if total > 0.0 { gap / total } else { gap.min(1.0) }
}

/// All three are by link.
pub(super) fn results(
    traffic: &Traffic,
    flows: &[f64],
    crowd: Option<&[f64]>,
    equilibrium: Option<&[f64]>,
) -> Flows {
    let (network, costs) = (&traffic.roads.network, traffic.roads.costs_at(flows));
    let reference = traffic.reference.as_deref();
    let links = network.links().iter().enumerate().map(|(index, link)| LinkRow {
        from: network.node_name(link.tail).to_owned(),
        to: network.node_name(link.head).to_owned(),
        flow: flows[index],
        cost: costs[index],
        crowd_flow: crowd.map(|flows| flows[index]),
        equilibrium_flow: equilibrium.map(|flows| flows[index]),
        reference_flow: reference.map(|flows| flows[index]),
    });
    let summary = FlowSummary {
        relative_gap: finite(relative_gap(traffic, flows)),
        objective: finite(traffic.roads.objective(flows)),
        mean_trip_cost: finite(traffic.roads.total_cost(flows) / traffic.total_demand),
        flow_vs_reference: reference.map(|reference| flow_distance(flows, reference)),
        reference_objective: reference
            .and_then(|reference| finite(traffic.roads.objective(reference))),
    };
    Flows { summary, links: links.collect() }
}
