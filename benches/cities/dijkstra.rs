//! The textbook search, as a yardstick.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use qmi_sim::bench::City;

/// What all trips pay on their cheapest routes. Each search stops once it has reached its origins.
pub fn cheapest_total(city: &City) -> f64 {
    let mut arrivals = vec![Vec::new(); city.passable.len()];
    city.links.iter().for_each(|&(tail, head, cost)| arrivals[head].push((tail, cost)));
    let (mut costs, mut total) = (vec![0.0; arrivals.len()], 0.0);
    for trips in city.trips.chunk_by(|a, b| a.1 == b.1) {
        let destination = trips[0].1;
        costs.fill(f64::INFINITY);
        costs[destination] = 0.0;
        let mut frontier = BinaryHeap::from([Reverse((0, destination))]);
        for &(origin, _, volume) in trips {
            while let Some(&Reverse((bits, node))) = frontier.peek()
                && f64::from_bits(bits) < costs[origin]
            {
                frontier.pop();
                if bits > costs[node].to_bits() {
                    continue;
                }
                for &(tail, cost) in &arrivals[node] {
                    if costs[node] + cost < costs[tail] {
                        costs[tail] = costs[node] + cost;
                        frontier.extend(
                            city.passable[tail].then(|| Reverse((costs[tail].to_bits(), tail))),
                        );
                    }
                }
            }
            total += volume * costs[origin];
        }
    }
    total
}
