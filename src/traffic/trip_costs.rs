//! What the cheapest route costs between each origin and destination that have demand.

use super::game::Traffic;
use crate::results::TripRow;
use crate::sim::Workers;

/// `costs` are by link. The rows are sorted by origin and then by destination.
pub(super) fn table(traffic: &Traffic, costs: &[f64]) -> Vec<TripRow> {
    let network = &traffic.roads.network;
    let free_costs = traffic.roads.costs_at(&vec![0.0; costs.len()]);
    let found = cheapest(traffic, costs).into_iter().zip(cheapest(traffic, &free_costs));
    let rows = traffic.trips.iter().zip(found).map(|(trip, (cost, free_flow_cost))| TripRow {
        origin: network.zone_name(trip.origin).to_owned(),
        destination: network.zone_name(trip.destination).to_owned(),
        demand: trip.volume,
        cost,
        free_flow_cost,
    });
    let mut rows: Vec<TripRow> = rows.collect();
    rows.sort_by(|a, b| {
        [&a.origin, &a.destination].map(order).cmp(&[&b.origin, &b.destination].map(order))
    });
    rows
}

/// Puts `9` before `10`.
fn order(id: &impl AsRef<str>) -> (usize, &str) {
    let id = id.as_ref();
    (if id.bytes().all(|byte| byte.is_ascii_digit()) { id.len() } else { usize::MAX }, id)
}

/// By trip.
fn cheapest(traffic: &Traffic, costs: &[f64]) -> Vec<f64> {
    let streets = &*traffic.roads.streets;
    let mut found = vec![Vec::new(); traffic.destination_count()];
    traffic.search_all(
        costs,
        &Workers::new(1),
        found.iter_mut(),
        |search, prices, index, found| {
            let trips = traffic.trips_to(index).iter();
            found.extend(trips.map(|trip| search.cost_from(streets, prices, trip.origin)));
        },
    );
    found.concat()
}
