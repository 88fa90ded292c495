//! Which trips can be made at all.

use super::Trip;
use crate::basics::order::sort_by_whole;
use crate::network::graph::Network;

/// Those of `trips` whose destination cannot be reached, with one search for each origin.
pub(super) fn unserved(mut trips: Vec<Trip>, network: &Network) -> Vec<Trip> {
    let allows_through: Vec<bool> =
        network.nodes().map(|node| network.allows_through(node)).collect();
    // Marking nodes with the origin saves clearing the marks between searches.
    let mut reached_from = vec![None; network.node_count()];
    let mut unserved = Vec::new();
    sort_by_whole(&mut trips, |trip| trip.origin.index() as u64);
    for group in trips.chunk_by(|a, b| a.origin == b.origin) {
        let origin = group[0].origin;
        reached_from[origin.index()] = Some(origin);
        let mut frontier = vec![origin];
        while let Some(node) = frontier.pop() {
            for link in network.open(network.outgoing(node)) {
                let head = network.links()[link.index()].head;
                let is_new = reached_from[head.index()].replace(origin) != Some(origin);
                if is_new && allows_through[head.index()] {
                    frontier.push(head);
                }
            }
        }
        unserved.extend(
            group.iter().filter(|trip| reached_from[trip.destination.index()] != Some(origin)),
        );
    }
    unserved
}
