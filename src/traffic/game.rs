//! Traffic assignment as a mean field game: many origins and destinations, and real costs.

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use super::layout::Layout;
use super::roads::{Externality, Roads};
use super::search::{DEAREST, Prices, Search};
use crate::basics::error::{Error, Result};
use crate::basics::figure::Figure;
use crate::basics::limits;
use crate::basics::order::sort_by_whole;
use crate::basics::space::{Space, StateId};
use crate::network::{Demand, NodeId, Trip};
use crate::referee::exact::distance;
use crate::sim::Workers;

/// Keeps every sum of flows times costs finite.
const MOST_DEMAND: f64 = 1e100;

/// Roads and the demand on them. A trip is `restart`, a departure, and then its links.
#[derive(Debug)]
pub(crate) struct Traffic {
    pub roads: Roads,
    /// Sorted by destination.
    pub trips: Vec<Trip>,
    /// By destination: which of `trips` are bound for it.
    pub(super) destinations: Vec<Range<usize>>,
    pub total_demand: f64,
    /// The mean ticks of a trip by the fewest links. It says nothing of any cost.
    pub least_trip_ticks: f64,
    /// By link, from the scenario's flow file.
    pub reference: Option<Vec<Option<f64>>>,
    /// The inverse temperature θ of a softmax policy, which makes the reference the logit equilibrium.
    pub dispersion: Option<f64>,
    /// The iteration from which the network is this one, and the games before that, in order.
    pub since: u64,
    pub earlier: Vec<Arc<Self>>,
    pub(super) notes: Vec<String>,
    state_count: OnceLock<Option<usize>>,
    layout: OnceLock<Option<Layout>>,
    pub(super) space: OnceLock<Arc<Space>>,
}

impl Traffic {
    pub fn new(roads: Roads, demand: &Demand, skips_unroutable: bool) -> Result<Self> {
        let mut notes = [&roads.notes, demand.notes()].concat();
        let mut wanted = demand.trips().to_vec();
        sort_by_whole(&mut wanted, |trip| trip.destination.index() as u64);
        if wanted.iter().map(|trip| trip.volume).sum::<f64>() > MOST_DEMAND {
            let message =
                format!("the demand is too large: its total must be at most {MOST_DEMAND:e}");
            return Err(Error::input(message).in_field("game.demand"));
        }
        let streets = &*roads.streets;
        let prices = Prices::new(streets, &vec![1.0; roads.costs.len()]);
        let mut search = Search::new(streets);
        let (mut trips, mut destinations, mut unroutable) = (Vec::new(), Vec::new(), Vec::new());
        let mut links_driven = 0.0;
        for bound in wanted.chunk_by(|a, b| a.destination == b.destination) {
            let first = trips.len();
            search.start(streets, &prices, bound[0].destination);
            for &trip in bound {
                let links = search.cost_from(streets, &prices, trip.origin);
                if links.is_finite() {
                    links_driven += trip.volume * links;
                    trips.push(trip);
                } else {
                    unroutable.push(trip);
                }
            }
            destinations.extend((first < trips.len()).then_some(first..trips.len()));
        }
        if let Some(first) = unroutable.first() {
            let class = &roads.classes[roads.class_at(first.origin)].name;
            let [from, to] =
                [first.origin, first.destination].map(|node| match roads.has_classes() {
                    true => roads.network.zone_name(node),
                    false => roads.network.node_name(node),
                });
            let whose = if roads.has_classes() {
                format!(" for the class `{class}`")
            } else {
                String::new()
            };
            let (pairs, volume) =
                (unroutable.len(), Figure(unroutable.iter().map(|trip| trip.volume).sum()));
            let fact = format!(
                "no route leads from node {from} to node {to}{whose} (pairs with demand and no route: {pairs}, with {volume} vehicles)"
            );
            if !skips_unroutable || trips.is_empty() {
                let help = "a link is one-way; `skip_unroutable: true` leaves such trips out, if others remain";
                return Err(Error::input(fact).with_help(help).in_field("game.demand"));
            }
            notes.push(format!("Some demand is left out: {fact}."));
        }
        let total_demand: f64 = trips.iter().map(|trip| trip.volume).sum();
        Ok(Self {
            roads,
            trips,
            destinations,
            total_demand,
            least_trip_ticks: 2.0 + links_driven / total_demand,
            reference: None,
            dispersion: None,
            since: 0,
            earlier: Vec::new(),
            notes,
            state_count: OnceLock::new(),
            layout: OnceLock::new(),
            space: OnceLock::new(),
        })
    }

    /// The same game, in which every vehicle heeds the delay that it causes.
    pub(super) fn selfless(&self) -> Self {
        Self {
            roads: Roads { externality: Externality::Heeded, ..self.roads.clone() },
            trips: self.trips.clone(),
            destinations: self.destinations.clone(),
            reference: self.reference.clone(),
            earlier: Vec::new(),
            notes: Vec::new(),
            state_count: self.state_count.clone(),
            layout: OnceLock::new(),
            space: self.space.clone(),
            ..*self
        }
    }

    pub(super) fn demand_by_class(&self) -> Vec<f64> {
        let mut demands = vec![0.0; self.roads.classes.len()];
        self.trips.iter().for_each(|trip| demands[self.roads.class_at(trip.origin)] += trip.volume);
        demands
    }

    pub fn destination_count(&self) -> usize {
        self.destinations.len()
    }

    pub fn destination_nodes(&self) -> impl Iterator<Item = NodeId> {
        self.destinations.iter().map(|trips| self.trips[trips.start].destination)
    }

    pub(super) fn trips_to(&self, destination: usize) -> &[Trip] {
        &self.trips[self.destinations[destination].clone()]
    }

    /// The flow on each link, from masses by map position. Each trip spends two ticks at the last map position.
    pub fn flows(&self, by_map_position: &[f64]) -> Vec<f64> {
        let (trips, on_links) = by_map_position
            .split_last()
            .map_or((0.0, by_map_position), |(last, rest)| (last / 2.0, rest));
        on_links.iter().map(|mass| self.total_demand * mass / trips.max(1e-12)).collect()
    }

    /// What a learner pays on each link among these masses by map position.
    pub(super) fn charges(&self, by_map_position: &[f64]) -> Vec<f64> {
        let flows: Vec<f64> = self
            .flows(by_map_position)
            .into_iter()
            .map(|flow| flow.min(self.total_demand))
            .collect();
        self.roads.costs_at(&flows).into_iter().map(|cost| cost.min(DEAREST)).collect()
    }

    /// The share of the vehicles at each map position, from the flow on each link.
    pub(super) fn shares(&self, flows: &[f64]) -> Vec<f64> {
        let mut masses = [flows, &[2.0 * self.total_demand]].concat();
        crate::basics::random::normalise(&mut masses);
        masses
    }

    /// Does `work` for each destination and its one of `items`, with a search begun at `costs`.
    pub(super) fn search_all<T: Send>(
        &self,
        costs: &[f64],
        workers: &Workers,
        items: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut Search, &Prices, usize, T) + Sync,
    ) {
        let streets = &*self.roads.streets;
        let (prices, queue) = (Prices::new(streets, costs), Mutex::new(items.enumerate()));
        let threads = workers.worth(self.search_time()).min(self.destination_count());
        workers.each(0..threads, |_| {
            let mut search = Search::new(streets);
            while let Some((destination, item)) = queue.lock().ok().and_then(|mut rest| rest.next())
            {
                search.start(streets, &prices, self.trips_to(destination)[0].destination);
                work(&mut search, &prices, destination, item);
            }
        });
    }

    /// Roughly the nanoseconds of a search from every destination.
    pub fn search_time(&self) -> u64 {
        let streets = &self.roads.streets;
        10 * self.destination_count() as u64 * (streets.node_count() + streets.link_count()) as u64
    }

    /// Of destination and link, if they are few enough for a table. Counting them needs none.
    pub fn state_count(&self) -> Option<usize> {
        *self.state_count.get_or_init(|| {
            let (mut states, mut pairs) = (1, 1);
            for destination in 0..self.destination_count() {
                let own = Layout::new(&self.roads, self.trips_to(destination)).ok()?;
                let own_states = (0..own.restart().index()).map(StateId::new);
                states += own_states.len();
                pairs += own_states.map(|state| own.action_count(state)).sum::<usize>();
                limits::STATES.admit(states as u64).and(limits::PAIRS.admit(pairs as u64)).ok()?;
            }
            Some(states)
        })
    }

    /// Every state, laid out when it is first asked for. `None` if there are too many.
    pub(super) fn layout(&self) -> Option<&Layout> {
        let lay_out =
            || self.state_count().and_then(|_| Layout::new(&self.roads, &self.trips).ok());
        self.layout.get_or_init(lay_out).as_ref()
    }

    /// Between the flows of two lists of masses by map position. An equilibrium does not settle
    /// the flows on virtual links or those of each class, so it is between the rows' loads.
    pub(super) fn distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        let [loads, others] = [masses, other].map(|masses| self.roads.loads(&self.flows(masses)));
        flow_distance(&loads, &others)
    }
}

/// Σ|flow − other| / Σ other.
pub(super) fn flow_distance(flows: &[f64], other: &[f64]) -> f64 {
    let (gap, total) = (2.0 * distance(flows, other), other.iter().sum::<f64>());
    if total > 0.0 { gap / total } else { gap.min(1.0) }
}
