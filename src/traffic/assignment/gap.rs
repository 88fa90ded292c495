//! How far link flows are from an equilibrium.

use crate::sim::Workers;
use crate::traffic::game::Traffic;

/// The share of all travel cost that vehicles would save on the cheapest routes, at the costs of
/// `flows`. Sampled flows do not meet the demand exactly, so theirs can be negative.
pub(in crate::traffic) fn relative_gap(traffic: &Traffic, flows: &[f64]) -> f64 {
    gaps(traffic, flows).0
}

/// The same, and that of each class by itself.
pub(in crate::traffic) fn gaps(traffic: &Traffic, flows: &[f64]) -> (f64, Vec<f64>) {
    let costs = traffic.roads.costs_at(flows);
    let paid = traffic.roads.classes.iter().map(|class| {
        class
            .links
            .clone()
            .filter(|link| flows[*link] > 0.0)
            .map(|link| flows[link] * costs[link])
            .sum()
    });
    let (paid, cheapest): (Vec<f64>, _) = (paid.collect(), cheapest_by_class(traffic, &costs));
    let by_class = paid.iter().zip(&cheapest).map(|(paid, cheapest)| share_saved(*paid, *cheapest));
    (share_saved(paid.iter().sum(), cheapest.iter().sum()), by_class.collect())
}

/// That of the class that is furthest from its own equilibrium, which a large class could hide.
pub(in crate::traffic) fn worst_gap(traffic: &Traffic, flows: &[f64]) -> f64 {
    gaps(traffic, flows).1.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
}

/// What all trips would pay on their cheapest routes, at the costs of `flows`.
pub(crate) fn cheapest_total(traffic: &Traffic, flows: &[f64]) -> f64 {
    cheapest_by_class(traffic, &traffic.roads.costs_at(flows)).iter().sum()
}

fn cheapest_by_class(traffic: &Traffic, costs: &[f64]) -> Vec<f64> {
    let streets = &*traffic.roads.streets;
    let (workers, mut totals) = (Workers::new(1), vec![0.0; traffic.destination_count()]);
    traffic.search_all(costs, &workers, totals.iter_mut(), |search, prices, index, total| {
        for trip in traffic.trips_to(index) {
            *total += trip.volume * search.cost_from(streets, prices, trip.origin);
        }
    });
    let mut by_class = vec![0.0; traffic.roads.classes.len()];
    for (destination, total) in traffic.destination_nodes().zip(totals) {
        by_class[traffic.roads.class_at(destination)] += total;
    }
    by_class
}

pub(super) fn share_saved(paid: f64, cheapest: f64) -> f64 {
    if paid == cheapest { 0.0 } else { (paid - cheapest) / paid.max(cheapest) }
}
