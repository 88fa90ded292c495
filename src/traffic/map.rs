//! The road map with its free-flow costs, and A* on a driver's own beliefs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::game::Traffic;
use super::search::{DEAREST, Prices, Search};
use super::streets::Streets;
use crate::network::{LinkId, NodeId, Trip};
use crate::sim::Workers;

pub(super) type Route = Box<[LinkId]>;

/// What every driver knows from the start. It holds nothing of the traffic.
pub(super) struct Map {
    /// By link.
    pub free_costs: Vec<f64>,
    tails: Vec<NodeId>,
    /// By node: each exit with its head.
    exits: Vec<Box<[(LinkId, NodeId)]>>,
    /// By destination's node, then by node: the free-flow cost from there. It is infinite where no route
    /// may pass. No belief is below free flow, so this never overestimates.
    to_go: Vec<Vec<f64>>,
}

impl Map {
    pub fn new(traffic: &Traffic, workers: &Workers) -> Self {
        let free_costs = traffic.roads.costs.iter().map(|cost| cost.at(0.0)).collect();
        Self::with_costs(&traffic.roads.streets, free_costs, traffic.destination_nodes(), workers)
    }

    pub fn with_costs(
        streets: &Streets,
        mut free_costs: Vec<f64>,
        destinations: impl Iterator<Item = NodeId>,
        workers: &Workers,
    ) -> Self {
        free_costs.iter_mut().for_each(|cost| *cost = cost.min(DEAREST));
        let nodes = || (0..streets.node_count()).map(NodeId::new);
        let prices = Prices::new(streets, &free_costs);
        let mut found: Vec<(NodeId, Vec<f64>)> =
            destinations.map(|goal| (goal, Vec::new())).collect();
        let nanoseconds = 10 * (streets.node_count() + streets.link_count()) as u64;
        workers.for_all(&mut found, nanoseconds, |(goal, to_go)| {
            let mut search = Search::new(streets);
            search.start(streets, &prices, *goal);
            to_go.extend(nodes().map(|node| {
                match node != *goal && streets.is_terminal[node.index()] {
                    true => f64::INFINITY,
                    false => search.cost_from(streets, &prices, node),
                }
            }));
        });
        let mut to_go = vec![Vec::new(); streets.node_count()];
        found.into_iter().for_each(|(node, own)| to_go[node.index()] = own);
        let exits =
            |node| streets.exits(node).iter().map(|link| (*link, streets.head(*link))).collect();
        Self {
            tails: (0..streets.link_count()).map(|link| streets.tail(LinkId::new(link))).collect(),
            exits: nodes().map(exits).collect(),
            free_costs,
            to_go,
        }
    }

    pub fn node_count(&self) -> usize {
        self.exits.len()
    }

    #[inline]
    pub fn exits(&self, node: NodeId) -> &[(LinkId, NodeId)] {
        &self.exits[node.index()]
    }

    /// By node.
    #[inline]
    pub fn to_go(&self, destination: NodeId) -> &[f64] {
        &self.to_go[destination.index()]
    }

    pub fn bytes(traffic: &Traffic) -> f64 {
        8.0 * traffic.destination_count() as f64 * traffic.roads.streets.node_count() as f64
    }
}

/// One thread's scratch space.
pub(super) struct RouteSearch<'a> {
    map: &'a Map,
    /// These two are by link: what it takes a link to cost unless it is told otherwise, and in this search.
    usual: &'a [f64],
    beliefs: Vec<f64>,
    believed: Vec<LinkId>,
    /// These two are by node. Between searches no node has been reached.
    costs: Vec<f64>,
    last_links: Vec<LinkId>,
    reached: Vec<NodeId>,
    /// The bits of numbers that are not negative sort as the numbers do.
    frontier: BinaryHeap<Reverse<(u64, NodeId)>>,
}

impl<'a> RouteSearch<'a> {
    /// No `usual` cost is below free flow.
    pub fn new(map: &'a Map, usual: &'a [f64]) -> Self {
        Self {
            map,
            usual,
            beliefs: usual.to_vec(),
            believed: Vec::new(),
            costs: vec![f64::INFINITY; map.exits.len()],
            last_links: vec![LinkId::new(0); map.exits.len()],
            reached: Vec::new(),
            frontier: BinaryHeap::new(),
        }
    }

    /// The cheapest route on empty roads, if the map has closed a link of `route`.
    pub fn way_round(&mut self, trip: Trip, route: &[LinkId]) -> Option<Route> {
        route.iter().find(|link| self.map.free_costs[link.index()] >= DEAREST)?;
        Some(self.cheapest(trip, f64::INFINITY)?.0)
    }

    /// For the next search alone.
    #[inline]
    pub fn believe(&mut self, link: LinkId, cost: f64) {
        self.beliefs[link.index()] = cost;
        self.believed.push(link);
    }

    /// The cheapest route with its cost, if that is below `bound`.
    pub fn cheapest(&mut self, trip: Trip, bound: f64) -> Option<(Route, f64)> {
        let found = self.reach(trip, bound).then(|| {
            let mut node = trip.destination;
            let backwards = std::iter::from_fn(|| {
                let link = (node != trip.origin).then(|| self.last_links[node.index()])?;
                node = self.map.tails[link.index()];
                Some(link)
            });
            let mut route: Route = backwards.collect();
            route.reverse();
            (route, self.costs[trip.destination.index()])
        });
        self.reached.drain(..).for_each(|node| self.costs[node.index()] = f64::INFINITY);
        self.believed
            .drain(..)
            .for_each(|link| self.beliefs[link.index()] = self.usual[link.index()]);
        self.frontier.clear();
        found
    }

    /// The most promising way on from a node is held apart, since it is mostly the next to be tried.
    fn reach(&mut self, trip: Trip, bound: f64) -> bool {
        let to_go = &self.map.to_go[trip.destination.index()][..];
        let mut node = trip.origin;
        self.costs[node.index()] = 0.0;
        self.reached.push(node);
        while node != trip.destination {
            let so_far = self.costs[node.index()];
            let mut held: Option<Reverse<(u64, NodeId)>> = None;
            for &(link, head) in &self.map.exits[node.index()] {
                let cost = so_far + self.beliefs[link.index()];
                let promise = cost + to_go[head.index()];
                if promise < bound && cost < self.costs[head.index()] {
                    self.costs[head.index()] = cost;
                    self.last_links[head.index()] = link;
                    self.reached.push(head);
                    let entry = Reverse((promise.to_bits(), head));
                    self.frontier.extend(held.map(|earlier| earlier.min(entry)));
                    held = held.max(Some(entry));
                }
            }
            node = loop {
                let next = match (held.take(), self.frontier.peek_mut()) {
                    (Some(own), Some(mut best)) if *best > own => {
                        std::mem::replace(&mut *best, own)
                    }
                    (Some(own), _) => own,
                    (None, Some(best)) => std::collections::binary_heap::PeekMut::pop(best),
                    (None, None) => return false,
                };
                // A node that has since been reached more cheaply is on the frontier twice.
                let Reverse((promise, next)) = next;
                if f64::from_bits(promise) <= self.costs[next.index()] + to_go[next.index()] {
                    break next;
                }
            };
        }
        self.costs[node.index()] < bound
    }
}
