//! How a Traffic game is named and shown. Its census is by link, and then of the vehicles between
//! trips. Its states, one for each destination and link, are laid out only when they are asked for.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::game::Traffic;
use crate::basics::figure::{Count, Counted, Figure};
use crate::basics::limits;
use crate::basics::space::{ActionId, Space, StateId};
use crate::game::{Catalogue, RoadMap, Shape, checksum_without_tables};
use crate::network::{NodeId, Trip};

impl Catalogue for Traffic {
    fn describe(&self) -> String {
        let [pairs, links] = [self.trips.len(), self.roads.network.own_link_count()]
            .map(|count| Count(count as u64));
        let classes = match self.roads.has_classes() {
            true => format!(" (classes: {})", self.roads.classes.len()),
            false => String::new(),
        };
        format!(
            "traffic with a demand of {}{classes} over {links} links (origin-destination pairs: {pairs})",
            Figure(self.total_demand)
        )
    }

    fn describe_size(&self) -> String {
        let destinations = Counted(self.destination_count() as u64, "destination");
        format!("{destinations}, {}", Counted(self.roads.streets.node_count() as u64, "node"))
    }

    fn shape(&self) -> Shape {
        let ends = |end: fn(&Trip) -> NodeId| {
            Vec::from_iter(self.trips.iter().map(end).collect::<BTreeSet<_>>())
        };
        Shape::Network(RoadMap::of(
            &self.roads.network,
            &ends(|trip| trip.origin),
            &ends(|trip| trip.destination),
        ))
    }

    fn notes(&self) -> Vec<String> {
        let left_out = (!self.has_state_tables()).then(|| {
            format!(
                "`states.csv` is left out, as the game has more than {} states or {} actions. `links.csv` has the flows, and a run's `policy.csv` has only the routes that were used.",
                Count(limits::STATES.most),
                Count(limits::PAIRS.most)
            )
        });
        self.notes.iter().cloned().chain(left_out).collect()
    }

    fn checksum(&self) -> u32 {
        let Traffic { roads, trips, total_demand, .. } = self;
        let number = |node: NodeId| node.index() as f64;
        // Three points fix a cost's curve, and logarithms keep them within single precision.
        let links = roads.network.links().iter().zip(&roads.costs).flat_map(|(link, cost)| {
            let [empty, busy, jammed] =
                [0.0, 0.01, 1.0].map(|share| cost.at(share * total_demand).ln_1p());
            [number(link.tail), number(link.head), empty, busy, jammed]
        });
        let trips = trips
            .iter()
            .flat_map(|trip| [number(trip.origin), number(trip.destination), trip.volume]);
        let terminals = roads.streets.is_terminal.iter().map(|is_terminal| f64::from(*is_terminal));
        let classes = roads.classes.iter().filter(|_| !roads.is_plain()).flat_map(|class| {
            [class.car_units, f64::from(class.is_fleet), f64::from(roads.externality as u8)]
        });
        let earlier =
            self.earlier.iter().flat_map(|own| own.checksum().to_le_bytes().map(f64::from));
        let positions = Space::new(vec![1; self.map_position_count()]);
        checksum_without_tables(
            &positions,
            links.chain(trips).chain(terminals).chain(classes).chain(earlier),
        )
    }

    fn space(&self) -> &Arc<Space> {
        self.space.get_or_init(|| {
            let counts = self.layout().into_iter().flat_map(|layout| {
                (0..layout.stages.len()).map(|state| layout.action_count(StateId::new(state)))
            });
            Arc::new(Space::new(counts))
        })
    }

    fn has_state_tables(&self) -> bool {
        self.state_count().is_some()
    }

    fn scheduled(&self, iteration: u64, iterations: u64) -> u64 {
        Self::scheduled(self, iteration, iterations)
    }

    fn has_flows(&self) -> bool {
        true
    }

    fn state_name(&self, state: StateId) -> String {
        self.layout().map(|layout| layout.state_name(&self.roads, state)).unwrap_or_default()
    }

    fn action_name(&self, state: StateId, action: ActionId) -> String {
        self.layout()
            .map(|layout| layout.action_name(&self.roads, state, action))
            .unwrap_or_default()
    }

    fn home(&self) -> Option<StateId> {
        Some(StateId::new(self.roads.costs.len()))
    }

    fn map_position_count(&self) -> usize {
        self.roads.costs.len() + 1
    }

    fn map_position_of(&self, census_position: StateId) -> usize {
        census_position.index()
    }
}
