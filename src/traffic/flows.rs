//! Link flows as results, by row and so without the virtual links.

use super::assignment::gaps;
use super::game::{Traffic, flow_distance};
use super::roads::Price;
use super::routes::Routes;
use super::trip_costs;
use crate::basics::figure::finite;
use crate::network::LinkId;
use crate::results::{ClassSummary, CountSummary, FlowSummary, Flows, LinkRow};

/// The GEH statistic below which a modeller accepts a link's flow.
const GOOD_GEH: f64 = 5.0;

/// The sums over the vehicles of one class.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub demand: f64,
    pub time: f64,
    pub tolls: f64,
    pub paid: f64,
    pub gap: f64,
}

/// All three lists are by link. The `routes` are those that give the first.
pub(super) fn results(
    traffic: &Traffic,
    routes: &Routes,
    flows: &[f64],
    crowd: Option<&[f64]>,
    equilibrium: Option<&[f64]>,
) -> Flows {
    let roads = &traffic.roads;
    let (prices, (gap, gaps)) = (roads.prices_at(flows), gaps(traffic, flows));
    let totals = roads.classes.iter().zip(traffic.demand_by_class()).zip(gaps).map(
        |((class, demand), gap)| {
            let used = || class.links.clone().filter(|link| flows[*link] > 0.0);
            let sum =
                |part: fn(Price) -> f64| used().map(|link| flows[link] * part(prices[link])).sum();
            Totals {
                demand,
                gap,
                time: sum(|own| own.time),
                tolls: sum(|own| own.toll),
                paid: sum(|own| own.paid),
            }
        },
    );
    let mut found =
        of_links(traffic, flows, &roads.loads(flows), &prices, &totals.collect::<Vec<_>>());
    let [crowd, equilibrium] =
        [crowd, equilibrium].map(|flows| flows.map(|flows| roads.loads(flows)));
    for (row, link) in found.links.iter_mut().enumerate() {
        [link.crowd_flow, link.equilibrium_flow] =
            [&crowd, &equilibrium].map(|loads| Some(loads.as_ref()?[row]));
    }
    let counted: Vec<f64> = traffic.reference.iter().flatten().flatten().copied().collect();
    found.summary = FlowSummary {
        relative_gap: finite(gap),
        objective: finite(roads.objective(flows)),
        // It needs the flow on every link and every turn.
        reference_objective: (counted.len() == flows.len())
            .then(|| finite(roads.objective(&counted)))
            .flatten(),
        pairs: Some(traffic.trips.len() as u64),
        ..found.summary
    };
    Flows { trips: trip_costs::table(traffic, routes, &prices), ..found }
}

/// What does not depend on where the prices come from. `loads` are by row, and `totals` by class.
pub(super) fn of_links(
    traffic: &Traffic,
    flows: &[f64],
    loads: &[f64],
    prices: &[Price],
    totals: &[Totals],
) -> Flows {
    let (roads, network) = (&traffic.roads, &traffic.roads.network);
    let reference = traffic.reference.as_deref().unwrap_or_default();
    let links = loads.iter().enumerate().map(|(row, &flow)| {
        let copies = roads.copies(row).map(|(_, link)| link);
        let shown = copies.clone().find(|link| roads.costs[*link].is_open()).unwrap_or(row);
        let link = network.links()[row];
        LinkRow {
            from: network.node_name(link.tail).to_owned(),
            to: network.node_name(link.head).to_owned(),
            flow,
            cost: prices[shown].paid,
            crowd_flow: None,
            equilibrium_flow: None,
            reference_flow: reference.get(row).copied().flatten(),
            link_id: network.link_id(LinkId::new(row)).to_owned(),
            volume_capacity_ratio: network.links()[shown]
                .capacity
                .filter(|capacity| capacity.is_finite())
                .and_then(|capacity| finite(flow / capacity)),
            time: Some(prices[shown].time),
            toll: Some(prices[shown].toll),
            class_flows: copies.filter(|_| roads.has_classes()).map(|link| flows[link]).collect(),
        }
    });
    let compared = loads.iter().zip(reference).filter_map(|(&flow, &count)| Some((flow, count?)));
    let (modelled, counted): (Vec<f64>, Vec<f64>) = compared.unzip();
    let sum = |part: fn(&Totals) -> f64| totals.iter().map(part).fold(0.0, |sum, own| sum + own);
    let demand = sum(|own| own.demand);
    let summary = FlowSummary {
        relative_gap: None,
        objective: None,
        mean_trip_cost: finite(sum(|own| own.paid) / demand),
        flow_vs_reference: (!counted.is_empty()).then(|| flow_distance(&modelled, &counted)),
        reference_objective: None,
        pairs: None,
        counts: (!counted.is_empty()).then(|| compare(&modelled, &counted)),
        total_time: finite(sum(|own| own.time)),
        mean_time: finite(sum(|own| own.time) / demand),
        toll_revenue: finite(sum(|own| own.tolls)),
        price_of_anarchy: None,
        queues: None,
    };
    let classes =
        roads.classes.iter().zip(totals).filter(|_| roads.has_classes()).map(|(class, own)| {
            ClassSummary {
                name: class.name.clone(),
                is_fleet: class.is_fleet,
                demand: own.demand,
                total_time: finite(own.time + 0.0),
                mean_time: finite(own.time / own.demand),
                mean_trip_cost: finite(own.paid / own.demand),
                toll_revenue: finite(own.tolls + 0.0),
                relative_gap: finite(own.gap).filter(|_| own.demand > 0.0),
            }
        });
    Flows {
        summary,
        links: links.collect(),
        trips: Vec::new(),
        day: None,
        classes: classes.collect(),
    }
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
