//! Cheapest routes to one destination, by a threshold search (Glover, Klingman and Phillips, 1985).
//!
//! Dijkstra's algorithm spends its time in the heap, on branches that cannot be predicted. Here the
//! frontier is a plain list, and each pass scans all of it that lies near its cheapest node. A node
//! that is scanned too early is scanned again, so the result is exact.

use std::hint::select_unpredictable;

use super::streets::Streets;
use crate::network::{LinkId, NodeId};

/// A cost that has overflowed is taken as this, so that its link still leads somewhere.
pub(super) const DEAREST: f64 = 1e200;

/// The links' costs, in the order in which a search reads them.
#[derive(Debug, Default)]
pub(super) struct Prices {
    by_arrival: Vec<f64>,
    typical: f64,
}

impl Prices {
    /// `costs` are by link, and not negative.
    pub fn new(streets: &Streets, costs: &[f64]) -> Self {
        let cost = |link: LinkId| costs[link.index()].abs().min(DEAREST);
        let by_arrival: Vec<f64> = streets.arrivals.iter().map(|one| cost(one.link)).collect();
        Self { typical: typical_cost(by_arrival.iter().copied()), by_arrival }
    }
}

/// The median of those that are positive, or 1. A few jammed links would swamp a mean.
pub(super) fn typical_cost(costs: impl Iterator<Item = f64>) -> f64 {
    let mut positive: Vec<f64> = costs.filter(|cost| *cost >= f64::MIN_POSITIVE).collect();
    match positive.len() {
        0 => 1.0,
        count => *positive.select_nth_unstable_by(count / 2, f64::total_cmp).1,
    }
}

/// A search backwards from a destination, which goes only as far as it is asked to. How far that
/// is changes no route.
#[derive(Debug)]
pub(super) struct Search {
    destination: NodeId,
    /// These three are by node. The first is the cheapest cost to the destination found so far.
    costs: Vec<f64>,
    first_links: Vec<LinkId>,
    /// Whether it is on the frontier, or must never be.
    is_held: Vec<bool>,
    frontier: Vec<NodeId>,
    frontier_length: usize,
    due: Vec<NodeId>,
    /// How far beyond the frontier's cheapest node a pass goes.
    reach: f64,
    /// Every cost up to this is final.
    settled: f64,
}

impl Search {
    pub fn new(streets: &Streets) -> Self {
        let (nodes, node) = (streets.node_count(), NodeId::new(0));
        Self {
            destination: node,
            costs: vec![f64::INFINITY; nodes],
            first_links: vec![LinkId::new(0); nodes],
            is_held: vec![false; nodes],
            frontier: vec![node; nodes + 1],
            frontier_length: 0,
            due: vec![node; nodes],
            reach: 0.0,
            settled: f64::INFINITY,
        }
    }

    pub fn start(&mut self, streets: &Streets, prices: &Prices, destination: NodeId) {
        self.destination = destination;
        self.costs.fill(f64::INFINITY);
        self.costs[destination.index()] = 0.0;
        self.is_held.copy_from_slice(&streets.is_terminal);
        self.frontier[0] = destination;
        self.frontier_length = 1;
        self.reach = prices.typical;
        self.settled = 0.0;
    }

    /// The cost of the cheapest route from `origin`. Infinite if there is none.
    #[inline]
    pub fn cost_from(&mut self, streets: &Streets, prices: &Prices, origin: NodeId) -> f64 {
        while self.costs[origin.index()] > self.settled {
            self.pass(streets, prices);
        }
        self.costs[origin.index()]
    }

    /// That route, once its cost has been asked for.
    #[inline]
    pub fn route(&self, streets: &Streets, origin: NodeId) -> impl Iterator<Item = LinkId> {
        let mut node = origin;
        std::iter::from_fn(move || {
            let link = (node != self.destination).then(|| self.first_links[node.index()])?;
            node = streets.head(link);
            Some(link)
        })
    }

    fn pass(&mut self, streets: &Streets, prices: &Prices) {
        let (costs, frontier, due) = (&mut self.costs[..], &mut self.frontier[..], &mut self.due);
        let (first_links, is_held) =
            (&mut self.first_links[..costs.len()], &mut self.is_held[..costs.len()]);
        let threshold = self.settled + self.reach;
        let (mut due_count, mut waiting) = (0, 0);
        for index in 0..self.frontier_length {
            let node = frontier[index];
            let is_due = costs[node.index()] <= threshold;
            due[due_count] = node;
            frontier[waiting] = node;
            due_count += usize::from(is_due);
            waiting += usize::from(!is_due);
        }
        // Scanning less of the frontier wastes passes, and scanning more wastes scans.
        if 4 * due_count < self.frontier_length {
            self.reach *= 1.5;
        } else if 4 * due_count > 3 * self.frontier_length && self.frontier_length > 4 {
            self.reach = (0.75 * self.reach).max(1e-9 * prices.typical);
        }

        for node in due[..due_count].iter().map(|node| node.index()) {
            is_held[node] = false;
            let onward = costs[node];
            let span =
                streets.first_arrivals[node] as usize..streets.first_arrivals[node + 1] as usize;
            for (arrival, price) in
                streets.arrivals[span.clone()].iter().zip(&prices.by_arrival[span])
            {
                // The bits of numbers that are not negative sort as the numbers do.
                let tail = arrival.tail.index();
                let (through, known) = ((onward + price).to_bits(), costs[tail].to_bits());
                let is_better = through < known;
                costs[tail] = f64::from_bits(through.min(known));
                first_links[tail] =
                    select_unpredictable(is_better, arrival.link, first_links[tail]);
                frontier[waiting] = arrival.tail;
                waiting += usize::from(is_better & !is_held[tail]);
                is_held[tail] |= is_better;
            }
        }
        self.frontier_length = waiting;
        let least = frontier[..waiting].iter().map(|node| costs[node.index()].to_bits()).min();
        self.settled = least.map_or(f64::INFINITY, f64::from_bits);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::network::Network;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        /// Free cycles, parallel links, costs of every size, and nodes that cannot be passed.
        #[test]
        fn routes_are_as_cheap_as_bellman_and_ford_find(
            links in prop::collection::vec(
                (0..30u8, 0..30u8, prop_oneof![Just(0.0), Just(1.0), 0.0..3.0, 0.0..1e-9, 0.0..1e12]),
                1..150,
            ),
            terminals in prop::collection::vec(prop::bool::weighted(0.15), 30),
        ) {
            let pairs: Vec<_> = links.iter().map(|(a, b, _)| (a.to_string(), b.to_string())).collect();
            let network = Network::from_pairs(&pairs).unwrap();
            let mut streets = Streets::new(&network, |_| true);
            let nodes = streets.node_count();
            streets.is_terminal = terminals[..nodes].to_vec();
            let costs: Vec<f64> = links.iter().map(|link| link.2).collect();
            let (prices, mut search) = (Prices::new(&streets, &costs), Search::new(&streets));
            for destination in (0..nodes.min(3)).map(NodeId::new) {
                let mut expected = vec![f64::INFINITY; nodes];
                expected[destination.index()] = 0.0;
                for (link, cost) in (0..nodes).flat_map(|_| network.links().iter().zip(&costs)) {
                    if link.head == destination || !terminals[link.head.index()] {
                        let through = expected[link.head.index()] + cost;
                        expected[link.tail.index()] = expected[link.tail.index()].min(through);
                    }
                }
                search.start(&streets, &prices, destination);
                for (origin, expected) in (0..nodes).map(NodeId::new).zip(expected) {
                    prop_assert_eq!(search.cost_from(&streets, &prices, origin), expected);
                    if expected.is_finite() {
                        let route: Vec<_> = search.route(&streets, origin).take(nodes).collect();
                        let paid = route.iter().rev().fold(0.0, |sum, link| sum + costs[link.index()]);
                        prop_assert!(route.len() < nodes && paid == expected);
                        prop_assert!(route.iter().skip(1).all(|link| !terminals[streets.tail(*link).index()]));
                    }
                }
            }
        }
    }
}
