//! The cheapest route from a given departure time, by A* on links whose time depends on the clock.
//!
//! A route costs its minutes plus its *charges*: tolls and lengths, weighted. Entering a link later never
//! means leaving it sooner, so a way to a node is only dropped for one that is no later and charged no more.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::links::QueueLink;
use crate::network::{LinkId, NodeId, Trip};
use crate::traffic::map::{Map, Route};

const NONE: u32 = u32::MAX;

/// One way to a node.
#[derive(Clone, Copy)]
struct Label {
    time: f64,
    charges: f64,
    node: NodeId,
    /// Its last link, and the label from which that led.
    link: LinkId,
    parent: u32,
    /// The label of this node that was made before it.
    older: u32,
    is_dropped: bool,
}

/// One thread's scratch space.
pub(super) struct TimedSearch<'a> {
    map: &'a Map,
    links: &'a [QueueLink],
    labels: Vec<Label>,
    /// By node: its newest label. Between searches none has any.
    newest: Vec<u32>,
    /// The label with which the last search ended.
    found: u32,
    /// The bits of numbers that are not negative sort as the numbers do.
    frontier: BinaryHeap<Reverse<(u64, u32)>>,
}

impl<'a> TimedSearch<'a> {
    pub fn new(map: &'a Map, links: &'a [QueueLink]) -> Self {
        let newest = vec![NONE; map.node_count()];
        Self { map, links, labels: Vec::new(), newest, found: NONE, frontier: BinaryHeap::new() }
    }

    /// The least cost, if that is below `most`. `way_through` gives the time at a link's end from that at its start.
    pub fn cheapest(
        &mut self,
        trip: Trip,
        departure: f64,
        most: f64,
        way_through: impl Fn(LinkId, f64) -> f64,
    ) -> Option<f64> {
        self.labels.drain(..).for_each(|label| self.newest[label.node.index()] = NONE);
        self.frontier.clear();
        self.found = NONE;
        let to_go = self.map.to_go(trip.destination);
        let mut bound = departure + most;
        let mut at = self.add(Label {
            time: departure,
            charges: 0.0,
            node: trip.origin,
            link: LinkId::new(0),
            parent: NONE,
            older: NONE,
            is_dropped: false,
        });
        loop {
            let from = self.labels[at as usize];
            if from.node == trip.destination {
                self.found = at;
                return Some(from.time + from.charges - departure).filter(|cost| *cost < most);
            }
            // The most promising way on is held apart, since it is mostly the next to be tried.
            let mut held: Option<Reverse<(u64, u32)>> = None;
            for &(link, node) in self.map.exits(from.node) {
                let own = &self.links[link.index()];
                let charges = from.charges + own.charge;
                let promise = |time: f64| time + charges + to_go[node.index()];
                let is_open =
                    |time: f64| promise(time) < bound && !self.is_beaten(node, time, charges);
                // Asking for the real time costs far more than trying free flow.
                if !is_open(from.time + own.time) {
                    continue;
                }
                let time = way_through(link, from.time);
                if is_open(time) {
                    let label = self.add(Label { time, charges, node, link, parent: at, ..from });
                    let entry = Reverse((promise(time).max(0.0).to_bits(), label));
                    self.frontier.extend(held.map(|earlier| earlier.min(entry)));
                    held = held.max(Some(entry));
                    if node == trip.destination {
                        bound = promise(time);
                    }
                }
            }
            at = loop {
                let Reverse((_, next)) = match (held.take(), self.frontier.peek_mut()) {
                    (Some(own), Some(mut best)) if *best > own => {
                        std::mem::replace(&mut *best, own)
                    }
                    (Some(own), _) => own,
                    (None, Some(best)) => std::collections::binary_heap::PeekMut::pop(best),
                    (None, None) => return None,
                };
                if !self.labels[next as usize].is_dropped {
                    break next;
                }
            };
        }
    }

    /// The route whose cost the last search gave.
    pub fn route(&self) -> Route {
        let labels = std::iter::successors(self.labels.get(self.found as usize), |label| {
            self.labels.get(label.parent as usize)
        });
        let mut route: Route =
            labels.filter(|label| label.parent != NONE).map(|label| label.link).collect();
        route.reverse();
        route
    }

    #[inline]
    fn is_beaten(&self, node: NodeId, time: f64, charges: f64) -> bool {
        let mut other = self.newest[node.index()];
        while let Some(label) = self.labels.get(other as usize) {
            if label.time <= time && label.charges <= charges {
                return true;
            }
            other = label.older;
        }
        false
    }

    #[inline]
    fn add(&mut self, mut label: Label) -> u32 {
        let number = self.labels.len() as u32;
        label.older = std::mem::replace(&mut self.newest[label.node.index()], number);
        while let Some(older) = self.labels.get_mut(label.older as usize)
            && label.time <= older.time
            && label.charges <= older.charges
        {
            older.is_dropped = true;
            label.older = older.older;
        }
        self.labels.push(label);
        number
    }
}
