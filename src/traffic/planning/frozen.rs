//! The final routes as one flat table, in which a vehicle's move is a single draw. The crowd takes
//! most of its steps under them, so this is worth building once.

use crate::basics::random::alias::{self, Builder, Slot};
use crate::network::LinkId;
use crate::traffic::game::Traffic;
use crate::traffic::routes::{Bush, Routes};

/// A stage is `restart`, then each trip's departure, then each exit of each destination.
pub(super) const RESTART: u32 = 0;

#[derive(Clone, Copy)]
struct Stage {
    /// The stages that can follow lie side by side.
    first: u32,
    count: u32,
    map_position: u32,
    /// Its part in the choice among its neighbours. Here it shares a cache line with what it picks.
    slot: Slot,
}

pub(super) struct FrozenRoutes {
    stages: Vec<Stage>,
    /// By destination: the stage of its first exit.
    offsets: Vec<u32>,
}

impl FrozenRoutes {
    pub fn new(traffic: &Traffic, routes: &Routes) -> Self {
        let (between, trips) = (traffic.roads.streets.link_count() as u32, traffic.trips.len());
        let restart =
            Stage { first: 1, count: trips as u32, map_position: between, slot: Slot::default() };
        let (mut stages, mut slots) = (vec![restart; 1 + trips], vec![Slot::default()]);
        let (mut builder, mut offsets) = (Builder::default(), Vec::new());
        let mut add_choice = |weights: &[f64], slots: &mut Vec<Slot>| {
            let first = slots.len();
            slots.resize(first + weights.len(), Slot::default());
            builder.build(weights, |choice| (first + choice) as u32, &mut slots[first..]);
        };
        let mut weights: Vec<f64> =
            traffic.trips.iter().map(|trip| trip.volume / traffic.total_demand).collect();
        add_choice(&weights, &mut slots);
        for (bush, bound) in routes.bushes.iter().zip(&traffic.destinations) {
            let offset = stages.len() as u32;
            let before = |first: u32, map_position| match bush.fork(first).len() as u32 {
                0 => Stage { first: RESTART, count: 1, map_position, ..restart },
                count => Stage { first: offset + first, count, map_position, ..restart },
            };
            for trip in bound.clone() {
                stages[1 + trip] = before(bush.first_exit(traffic.trips[trip].origin), between);
            }
            stages.extend(bush.0.iter().map(|exit| before(exit.onward, exit.link.index() as u32)));
            for fork in bush.0.chunk_by(|a, b| a.tail == b.tail) {
                weights.clear();
                weights.extend(fork.iter().map(|exit| exit.weight));
                add_choice(&weights, &mut slots);
            }
            offsets.push(offset);
        }
        stages.iter_mut().zip(slots).for_each(|(stage, slot)| stage.slot = slot);
        Self { stages, offsets }
    }

    pub fn stage_count(&self) -> usize {
        self.stages.len()
    }

    pub fn departure(trip: u32) -> u32 {
        1 + trip
    }

    pub fn on_link(&self, traffic: &Traffic, destination: u32, bush: &Bush, link: LinkId) -> u32 {
        let exit = bush.find(&traffic.roads.streets, link);
        exit.map_or(RESTART, |exit| self.offsets[destination as usize] + exit as u32)
    }

    #[inline]
    pub fn after(&self, stage: u32, draw: u32) -> u32 {
        let Stage { first, count, .. } = self.stages[stage as usize];
        let (slot, within) = alias::split(draw, count);
        self.stages[(first + slot) as usize].slot.pick(within)
    }

    #[inline]
    pub fn map_position(&self, stage: u32) -> u32 {
        self.stages[stage as usize].map_position
    }

    /// The routes that were frozen, with `weights`, which are by stage, in place of their own.
    pub fn reweighted(mut routes: Routes, weights: &[f64]) -> Routes {
        let exits = routes.bushes.iter_mut().flat_map(|bush| &mut bush.0);
        let own = routes.departures.iter_mut().chain(exits.map(|exit| &mut exit.weight));
        own.zip(&weights[1..]).for_each(|(own, weight)| *own = *weight);
        routes
    }
}
