//! Routes in bulk: for each destination, how much traffic left each node by each link. Only the
//! links that were used are stored. As shares, they are a policy.

use super::game::Traffic;
use super::streets::Streets;
use crate::basics::error::{Error, Result};
use crate::basics::saved::{StateReader, StateWriter};
use crate::network::{LinkId, NodeId};
use crate::sim::Workers;

/// What the routes of an untrained driver weigh together, in trips. They guide only those whom no
/// real trip does.
pub(super) const UNTRAINED_WEIGHT: f64 = 1e-12;
/// In place of the number of an exit.
pub(super) const NOWHERE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) struct Exit {
    pub tail: NodeId,
    pub link: LinkId,
    /// The first exit from the link's head. The destination has none.
    pub onward: u32,
    pub weight: f64,
}

/// The routes to one destination, sorted by tail and then by link.
#[derive(Clone, Debug, Default)]
pub(super) struct Bush(pub Vec<Exit>);

/// Scratch space for adding to a bush. Between uses it is all `NOWHERE`.
pub(super) struct Index {
    by_link: Vec<u32>,
    by_node: Vec<u32>,
}

impl Index {
    pub fn new(streets: &Streets) -> Self {
        Self {
            by_link: vec![NOWHERE; streets.link_count()],
            by_node: vec![NOWHERE; streets.node_count()],
        }
    }
}

impl Bush {
    pub fn add(
        &mut self,
        streets: &Streets,
        index: &mut Index,
        weights: impl IntoIterator<Item = (LinkId, f64)>,
    ) {
        let (exits, Index { by_link, by_node }) = (&mut self.0, index);
        let known = exits.len();
        (0..).zip(&*exits).for_each(|(number, exit)| by_link[exit.link.index()] = number);
        for (link, weight) in weights {
            let number = &mut by_link[link.index()];
            if *number == NOWHERE {
                *number = exits.len() as u32;
                exits.push(Exit { tail: streets.tail(link), link, onward: NOWHERE, weight: 0.0 });
            }
            exits[*number as usize].weight += weight;
        }
        exits.iter().for_each(|exit| by_link[exit.link.index()] = NOWHERE);
        if exits.len() == known {
            return;
        }
        exits.sort_by_key(|exit| (exit.tail, exit.link));
        for (number, exit) in exits.iter().enumerate().rev() {
            by_node[exit.tail.index()] = number as u32;
        }
        exits.iter_mut().for_each(|exit| exit.onward = by_node[streets.head(exit.link).index()]);
        exits.iter().for_each(|exit| by_node[exit.tail.index()] = NOWHERE);
    }

    /// The number of the first exit from `node`.
    pub fn first_exit(&self, node: NodeId) -> u32 {
        let number = self.0.partition_point(|exit| exit.tail < node);
        if self.0.get(number).is_some_and(|exit| exit.tail == node) {
            number as u32
        } else {
            NOWHERE
        }
    }

    pub fn find(&self, streets: &Streets, link: LinkId) -> Option<usize> {
        self.0.binary_search_by_key(&(streets.tail(link), link), |exit| (exit.tail, exit.link)).ok()
    }

    /// The exits from the node whose first exit this is.
    #[inline]
    pub fn fork(&self, first: u32) -> &[Exit] {
        let rest = self.0.get(first as usize..).unwrap_or_default();
        &rest[..rest.iter().take_while(|exit| exit.tail == rest[0].tail).count()]
    }

    pub fn weight(&self, streets: &Streets, link: LinkId) -> f64 {
        self.find(streets, link).map_or(0.0, |number| self.0[number].weight)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Routes {
    /// By trip.
    pub(super) departures: Vec<f64>,
    /// By destination.
    pub(super) bushes: Vec<Bush>,
}

impl Routes {
    pub(super) fn new(traffic: &Traffic) -> Self {
        Self {
            departures: vec![0.0; traffic.trips.len()],
            bushes: vec![Bush::default(); traffic.destination_count()],
        }
    }

    /// Every trip's cheapest route on empty roads. Together they weigh as much as `trips` trips.
    pub(super) fn at_free_flow(traffic: &Traffic, trips: f64, workers: &Workers) -> Self {
        let mut routes = Self::new(traffic);
        let costs = traffic.roads.costs_at(&vec![0.0; traffic.roads.costs.len()]);
        routes.add_cheapest(traffic, &costs, trips, workers);
        routes
    }

    /// Adds every trip's cheapest route at `costs`. Together they weigh as much as `trips` trips.
    pub(super) fn add_cheapest(
        &mut self,
        traffic: &Traffic,
        costs: &[f64],
        trips: f64,
        workers: &Workers,
    ) {
        let streets = &*traffic.roads.streets;
        // No route may round to nothing, or its vehicles would have no way on.
        let weight = |volume: f64| trips * (volume / traffic.total_demand).max(1e-100);
        for (departures, trip) in self.departures.iter_mut().zip(&traffic.trips) {
            *departures += weight(trip.volume);
        }
        let bushes = self.bushes.iter_mut();
        traffic.search_all(costs, workers, bushes, |search, prices, destination, bush| {
            let trips = traffic.trips_to(destination);
            trips.iter().for_each(|trip| _ = search.cost_from(streets, prices, trip.origin));
            let links = trips.iter().flat_map(|trip| {
                search.route(streets, trip.origin).map(|link| (link, weight(trip.volume)))
            });
            bush.add(streets, &mut Index::new(streets), links);
        });
    }

    /// The ticks that all its trips take.
    pub(super) fn ticks(&self) -> f64 {
        let on_links: f64 = self.exits().map(|exit| exit.weight).sum();
        on_links + 2.0 * self.departures.iter().sum::<f64>()
    }

    /// By link, over all destinations.
    pub(super) fn link_weights(&self, streets: &Streets) -> Vec<f64> {
        let mut weights = vec![0.0; streets.link_count()];
        self.exits().for_each(|exit| weights[exit.link.index()] += exit.weight);
        weights
    }

    fn exits(&self) -> impl Iterator<Item = &Exit> {
        self.bushes.iter().flat_map(|bush| &bush.0)
    }

    pub(super) fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("departures", &self.departures)?;
        self.bushes.iter().try_for_each(|bush| {
            let exits = bush.0.iter().map(|exit| (exit.link.index(), exit.weight));
            out.part("bush", |out| out.put("exits", &exits.collect::<Vec<_>>()))
        })
    }

    pub(super) fn restore(traffic: &Traffic, saved: StateReader<'_>) -> Result<Self> {
        let misfit = || Error::input("its routes do not fit the network");
        let streets = &*traffic.roads.streets;
        let (mut routes, mut index) = (Self::new(traffic), Index::new(streets));
        routes.departures = saved.get("departures")?;
        let mut stored = saved.parts("bush");
        for bush in &mut routes.bushes {
            let exits: Vec<(usize, f64)> = stored.next().ok_or_else(misfit)?.get("exits")?;
            if exits.iter().any(|(link, _)| *link >= streets.link_count()) {
                return Err(misfit());
            }
            let exits = exits.into_iter().map(|(link, weight)| (LinkId::new(link), weight));
            bush.add(streets, &mut index, exits);
        }
        (routes.departures.len() == traffic.trips.len()).then_some(routes).ok_or_else(misfit)
    }
}

/// A driver that has learned nothing takes the fewest links.
pub(super) fn untrained_routes(traffic: &Traffic, workers: &Workers) -> Routes {
    let (mut routes, links) = (Routes::new(traffic), traffic.roads.streets.link_count());
    routes.add_cheapest(traffic, &vec![1.0; links], UNTRAINED_WEIGHT, workers);
    routes
}
