//! Traffic assignment as a mean field game: many origins and destinations, and real costs.

use super::layout::{Layout, TripStage};
use super::roads::Roads;
use crate::basics::error::{Error, Result};
use crate::basics::figure::{Count, Figure};
use crate::basics::limits;
use crate::basics::space::{ActionId, StateId};
use crate::game::{Game, Mechanics, Population, Presentation, RoadMap, Shape};
use crate::network::{Demand, LinkId, NodeId, Trip};

/// A learner pays at least this share of a mean trip for any link. On a cycle of free links it
/// would otherwise be content to drive for ever.
const LEAST_COST: f64 = 1e-3;

/// A trip is `restart`, a departure, and then its links.
#[derive(Debug)]
pub(crate) struct Traffic {
    pub roads: Roads,
    /// Sorted by destination.
    pub trips: Vec<Trip>,
    pub layout: Layout,
    pub total_demand: f64,
    /// The mean cost of a trip on empty roads.
    free_trip_cost: f64,
    /// By link, from the scenario's flow file.
    pub reference: Option<Vec<f64>>,
    /// By link: its state for each destination.
    states_on: Vec<Vec<StateId>>,
    notes: Vec<String>,
}

impl Traffic {
    pub fn new(roads: Roads, demand: &Demand, skips_unroutable: bool) -> Result<Self> {
        let mut notes = [&roads.notes, demand.notes()].concat();
        let mut wanted = demand.trips().to_vec();
        wanted.sort_by_key(|trip| trip.destination);
        let by_destination = || wanted.chunk_by(|a, b| a.destination == b.destination);
        let (destinations, links) = (by_destination().count(), roads.costs.len());
        // Dead ends may halve the count, so a game that is plainly too large is refused here, and
        // the rest as their states are laid out.
        if (destinations * links) as u64 > 2 * limits::STATES.most {
            let limit = limits::STATES.most;
            return Err(Error::input(format!(
                "too many states: {destinations} destinations times {links} links, and the limit is {limit}"
            )));
        }
        let free_costs = roads.costs_at(&vec![0.0; links]);
        let (mut trips, mut unroutable, mut free_cost) = (Vec::new(), Vec::new(), 0.0);
        for bound in by_destination() {
            let tree = roads.tree(bound[0].destination, &free_costs);
            for &trip in bound {
                let cost = tree.costs[trip.origin.index()];
                free_cost += if cost.is_finite() { cost * trip.volume } else { 0.0 };
                if cost.is_finite() { trips.push(trip) } else { unroutable.push(trip) }
            }
        }
        if let Some(first) = unroutable.first() {
            let [from, to] =
                [first.origin, first.destination].map(|node| roads.network.node_name(node));
            let (pairs, volume) =
                (unroutable.len(), Figure(unroutable.iter().map(|trip| trip.volume).sum()));
            let fact = format!(
                "no route leads from node {from} to node {to} (pairs with demand and no route: {pairs}, with {volume} vehicles)"
            );
            if !skips_unroutable || trips.is_empty() {
                let help = "a link is one-way; `skip_unroutable: true` leaves such trips out, if others remain";
                return Err(Error::input(fact).with_help(help).in_field("game.demand"));
            }
            notes.push(format!("Some demand is left out: {fact}."));
        }
        let layout = Layout::new(&roads, &trips)?;
        let mut states_on = vec![Vec::new(); links];
        for state in (0..layout.stages.len()).map(StateId::new) {
            layout.link_of(state).inspect(|link| states_on[link.index()].push(state));
        }
        let total_demand: f64 = trips.iter().map(|trip| trip.volume).sum();
        let free_trip_cost = if free_cost > 0.0 { free_cost / total_demand } else { 1.0 };
        Ok(Self {
            roads,
            trips,
            layout,
            total_demand,
            free_trip_cost,
            reference: None,
            states_on,
            notes,
        })
    }

    /// The flow on each link, from masses by map position. Each trip spends two ticks at the last map position.
    pub fn flows(&self, by_map_position: &[f64]) -> Vec<f64> {
        let (trips, on_links) = by_map_position
            .split_last()
            .map_or((0.0, by_map_position), |(last, rest)| (last / 2.0, rest));
        on_links.iter().map(|mass| self.total_demand * mass / trips.max(1e-12)).collect()
    }

    /// No route uses a link twice, so a flow above the whole demand is an artefact of wandering.
    fn charge(&self, link: LinkId, flow: f64) -> f64 {
        self.roads.costs[link.index()]
            .at(flow.min(self.total_demand))
            .max(LEAST_COST * self.free_trip_cost)
    }

    fn after(&self, state: StateId, action: ActionId) -> StateId {
        self.layout.choices(state).get(action.index()).copied().unwrap_or(self.layout.restart())
    }
}

impl Game for Traffic {
    fn state_count(&self) -> usize {
        self.layout.stages.len()
    }

    fn action_count(&self, state: StateId) -> usize {
        self.layout.choices(state).len().max(1)
    }

    /// Counts trips by `restart` alone, since adding up the departures too would slow every step.
    fn reward(&self, state: StateId, _: ActionId, population: Population<'_>) -> f64 {
        self.layout.link_of(state).map_or(0.0, |link| {
            let mass: f64 =
                self.states_on[link.index()].iter().map(|&state| population.mass(state)).sum();
            -self.charge(
                link,
                self.total_demand * mass / population.mass(self.layout.restart()).max(1e-12),
            )
        })
    }

    fn transitions(
        &self,
        state: StateId,
        action: ActionId,
        _: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        if state == self.layout.restart() {
            next.extend(
                self.layout
                    .departures
                    .iter()
                    .zip(&self.trips)
                    .map(|(&departure, trip)| (departure, trip.volume / self.total_demand)),
            );
        } else {
            next.push((self.after(state, action), 1.0));
        }
    }

    fn state_name(&self, state: StateId) -> String {
        let name = |node| self.roads.network.node_name(node);
        match self.layout.stages[state.index()] {
            TripStage::Departure { origin, destination } => {
                format!("from {} to {}", name(origin), name(destination))
            }
            TripStage::Link { link, destination } => {
                format!("{} to {}", self.roads.names[link.index()], name(destination))
            }
            TripStage::Restart => "restart".into(),
        }
    }

    fn action_name(&self, state: StateId, action: ActionId) -> String {
        match self.layout.link_of(self.after(state, action)) {
            Some(link) => self.roads.names[link.index()].clone(),
            None if state == self.layout.restart() => "next trip".into(),
            None => "restart".into(),
        }
    }

    fn home(&self) -> Option<StateId> {
        Some(self.layout.restart())
    }
}

impl Mechanics for Traffic {
    fn carries_value(&self, state: StateId) -> bool {
        state != self.layout.restart()
    }

    fn fill_rewards(&self, population: Population<'_>, rewards: &mut [f64]) {
        let states = || (0..self.state_count()).map(StateId::new);
        let mut by_map_position = vec![0.0; self.map_position_count()];
        states().for_each(|state| {
            by_map_position[self.map_position_of(state)] += population.mass(state)
        });
        let charges = self
            .flows(&by_map_position)
            .into_iter()
            .enumerate()
            .map(|(link, flow)| -self.charge(LinkId::new(link), flow));
        let charges: Vec<f64> = charges.chain([0.0]).collect();
        let by_pair = states().flat_map(|state| {
            std::iter::repeat_n(charges[self.map_position_of(state)], self.action_count(state))
        });
        rewards.iter_mut().zip(by_pair).for_each(|(reward, charge)| *reward = charge);
    }
}

impl Presentation for Traffic {
    fn describe(&self) -> String {
        let [pairs, links] =
            [self.trips.len(), self.roads.costs.len()].map(|count| Count(count as u64));
        format!(
            "traffic with a demand of {} over {links} links (origin-destination pairs: {pairs})",
            Figure(self.total_demand)
        )
    }

    fn shape(&self) -> Shape {
        let ends = |end: fn(&Trip) -> NodeId| {
            Vec::from_iter(self.trips.iter().map(end).collect::<std::collections::BTreeSet<_>>())
        };
        Shape::Network(RoadMap::of(
            &self.roads.network,
            &ends(|trip| trip.origin),
            &ends(|trip| trip.destination),
        ))
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn map_position_count(&self) -> usize {
        self.roads.costs.len() + 1
    }

    fn map_position_of(&self, state: StateId) -> usize {
        self.layout.link_of(state).map_or(self.roads.costs.len(), LinkId::index)
    }
}
