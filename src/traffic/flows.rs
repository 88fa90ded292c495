//! Link flows as results, without the virtual links.

use super::assignment::relative_gap;
use super::game::{Traffic, flow_distance};
use super::trip_costs;
use crate::basics::figure::finite;
use crate::network::LinkId;

use crate::results::{CountSummary, FlowSummary, Flows, LinkRow};

/// The GEH statistic below which a modeller accepts a link's flow.
const GOOD_GEH: f64 = 5.0;

/// All three are by link.
pub(super) fn results(
    traffic: &Traffic,
    flows: &[f64],
    crowd: Option<&[f64]>,
    equilibrium: Option<&[f64]>,
) -> Flows {
    let costs = traffic.roads.costs_at(flows);
    let mut found = of_links(traffic, flows, &costs, crowd);
    for (index, link) in found.links.iter_mut().enumerate() {
        link.equilibrium_flow = equilibrium.map(|flows| flows[index]);
    }
    let counted: Vec<f64> = traffic.reference.iter().flatten().flatten().copied().collect();
    found.summary = FlowSummary {
        relative_gap: finite(relative_gap(traffic, flows)),
        objective: finite(traffic.roads.objective(flows)),
        mean_trip_cost: finite(traffic.roads.total_cost(flows) / traffic.total_demand),
        // It needs the flow on every link and every turn.
        reference_objective: (counted.len() == flows.len())
            .then(|| finite(traffic.roads.objective(&counted)))
            .flatten(),
        pairs: Some(traffic.trips.len() as u64),
        ..found.summary
    };
    Flows { trips: trip_costs::table(traffic, &costs), ..found }
}

/// The rows of the links and their fit to the flow file, whatever the costs come from.
pub(super) fn of_links(
    traffic: &Traffic,
    flows: &[f64],
    costs: &[f64],
    crowd: Option<&[f64]>,
) -> Flows {
    let network = &traffic.roads.network;
    let reference = traffic.reference.as_deref().unwrap_or_default();
    let own = network.links()[..network.own_link_count()].iter();
    let links = own.enumerate().map(|(index, link)| LinkRow {
        from: network.node_name(link.tail).to_owned(),
        to: network.node_name(link.head).to_owned(),
        flow: flows[index],
        cost: costs[index],
        crowd_flow: crowd.map(|flows| flows[index]),
        equilibrium_flow: None,
        reference_flow: reference.get(index).copied().flatten(),
        link_id: network.link_id(LinkId::new(index)).to_owned(),
        volume_capacity_ratio: link
            .capacity
            .filter(|capacity| capacity.is_finite())
            .and_then(|capacity| finite(flows[index] / capacity)),
    });
    let compared = flows.iter().zip(reference).filter_map(|(&flow, &count)| Some((flow, count?)));
    let (modelled, counted): (Vec<f64>, Vec<f64>) = compared.unzip();
    let summary = FlowSummary {
        relative_gap: None,
        objective: None,
        mean_trip_cost: None,
        flow_vs_reference: (!counted.is_empty()).then(|| flow_distance(&modelled, &counted)),
        reference_objective: None,
        pairs: None,
        counts: (!counted.is_empty()).then(|| compare(&modelled, &counted)),
        total_time: None,
        mean_time: None,
        queues: None,
    };
    Flows { summary, links: links.collect(), trips: Vec::new(), day: None }
}

fn compare(flows: &[f64], counts: &[f64]) -> CountSummary {
    let (links, pairs) = (counts.len() as f64, || flows.iter().zip(counts));
    let squares: f64 = pairs().map(|(flow, count)| (flow - count).powi(2)).sum();
    let is_good = |(flow, count): &(&f64, &f64)| {
        flow == count || 2.0 * (*flow - *count).powi(2) < GOOD_GEH.powi(2) * (*flow + *count)
    };
    CountSummary {
        links: counts.len() as u64,
        rmse: finite((squares / links).sqrt()),
        geh_under_5: pairs().filter(is_good).count() as f64 / links,
    }
}
