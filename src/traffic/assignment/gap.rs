//! How far link flows are from an equilibrium.

use crate::sim::Workers;
use crate::traffic::game::Traffic;

/// The share of all travel cost that vehicles would save on the cheapest routes, at the costs of
/// `flows`. Sampled flows do not meet the demand exactly, so theirs can be negative.
pub(in crate::traffic) fn relative_gap(traffic: &Traffic, flows: &[f64]) -> f64 {
    share_saved(traffic.roads.total_cost(flows), cheapest_total(traffic, flows))
}

/// What all trips would pay on their cheapest routes, at the costs of `flows`.
pub(crate) fn cheapest_total(traffic: &Traffic, flows: &[f64]) -> f64 {
    let (streets, costs) = (&*traffic.roads.streets, traffic.roads.costs_at(flows));
    let (workers, mut totals) = (Workers::new(1), vec![0.0; traffic.destination_count()]);
    traffic.search_all(&costs, &workers, totals.iter_mut(), |search, prices, index, total| {
        for trip in traffic.trips_to(index) {
            *total += trip.volume * search.cost_from(streets, prices, trip.origin);
        }
    });
    totals.iter().sum()
}

pub(super) fn share_saved(paid: f64, cheapest: f64) -> f64 {
    if paid == cheapest { 0.0 } else { (paid - cheapest) / paid.max(cheapest) }
}
