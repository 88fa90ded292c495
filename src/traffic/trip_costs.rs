//! What a trip costs between each origin and destination that have demand.

use super::game::Traffic;
use super::roads::{Price, Roads};
use super::routes::Routes;
use crate::network::Trip;
use crate::results::TripRow;
use crate::sim::Workers;

/// `prices` are by link.
pub(super) fn table(traffic: &Traffic, routes: &Routes, prices: &[Price]) -> Vec<TripRow> {
    let paid: Vec<f64> = prices.iter().map(|price| price.paid).collect();
    let free_costs = traffic.roads.costs_at(&vec![0.0; paid.len()]);
    let means = routes.bushes.iter().enumerate().flat_map(|(destination, bush)| {
        let to_go = bush.mean_to_go(|link| [prices[link.index()].paid, prices[link.index()].time]);
        traffic.trips_to(destination).iter().map(move |trip| {
            match trip.origin == trip.destination {
                true => Some([0.0; 2]),
                false => to_go.get(bush.first_exit(trip.origin) as usize).copied(),
            }
        })
    });
    let found = cheapest(traffic, &paid).into_iter().zip(cheapest(traffic, &free_costs)).zip(means);
    let rows = traffic
        .trips
        .iter()
        .zip(found)
        .map(|(trip, ((cost, free), means))| row(&traffic.roads, *trip, [cost, free], means));
    sorted(rows.collect())
}

/// `means` are the cost and the time of the routes that were taken.
pub(super) fn row(
    roads: &Roads,
    trip: Trip,
    [cost, free_flow_cost]: [f64; 2],
    means: Option<[f64; 2]>,
) -> TripRow {
    let means = means.filter(|means| means.iter().all(|mean| mean.is_finite()));
    TripRow {
        origin: roads.network.zone_name(trip.origin).to_owned(),
        destination: roads.network.zone_name(trip.destination).to_owned(),
        demand: trip.volume,
        cost,
        free_flow_cost,
        mean_cost: means.map(|[cost, _]| cost),
        mean_time: means.map(|[_, time]| time),
        class: roads.classes[roads.class_at(trip.origin)].name.clone(),
    }
}

/// By origin, then by destination, and then in the order of the classes.
pub(super) fn sorted(mut rows: Vec<TripRow>) -> Vec<TripRow> {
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
