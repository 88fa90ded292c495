//! A planning driver on the road: the world hands it trips, charges it, and counts where it goes.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::demand::City;
use super::planner::Planner;
use crate::basics::error::Result;
use crate::basics::order::sort_by_whole;
use crate::basics::random::{Purpose, Stream, normalise};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::StateId;
use crate::learn::{Agent, Observation, Stage};
use crate::network::LinkId;
use crate::sim::{TripTimes, Vehicle};

const TRAIL: usize = 32;

#[derive(Component)]
pub(super) struct Motorist {
    pub vehicle: Vehicle,
    pub group: usize,
    pub planner: Planner,
    pub own: Travels,
    /// Scratch space: by link, its visits that are not yet in the log, and the links that have any.
    unlogged: Vec<u32>,
    unlogged_links: Vec<u32>,
}

/// All of a motorist but its planner.
#[derive(Serialize, Deserialize)]
pub(super) struct Travels {
    random: Stream,
    /// Its trips sweep through the demand about once an iteration, so that those to one destination
    /// come together and share a search. These are how far it has come, and one trip's stretch.
    swept: f64,
    stride: f64,
    /// The trip that it is on, and the links of it so far.
    trip: Option<u32>,
    driven: Vec<u32>,
    /// By map position, over its finished trips. A visit in iteration k weighs k + 1, which is to
    /// fold each iteration into M with the weight 2/(k + 2).
    pub visits: Vec<f64>,
    pub weight: f64,
    /// By link: the costs under its estimate, as frozen for this iteration.
    pub costs: Vec<f64>,
    /// This iteration's finished trips.
    pub log: Vec<Leg>,
    steps_taken: u64,
    trail: [u32; TRAIL],
    pub trip_times: Option<Box<TripTimes>>,
}

/// Trips in a row to one destination.
#[derive(Serialize, Deserialize)]
pub(super) struct Leg {
    pub destination: u32,
    /// Each with how often it was driven.
    pub trips: Vec<(u32, u32)>,
    pub links: Vec<(u32, u32)>,
}

impl Motorist {
    pub fn new(city: &City, vehicle: Vehicle, group: usize, seed: u64) -> Self {
        let streets = &city.traffic.roads.streets;
        let mut random = Stream::new(seed, Purpose::Learner, vehicle.0.into());
        let own = Travels {
            swept: random.unit(),
            random,
            stride: 0.0,
            trip: None,
            driven: Vec::new(),
            visits: vec![0.0; streets.link_count() + 1],
            weight: 0.0,
            costs: Vec::new(),
            log: Vec::new(),
            steps_taken: 0,
            trail: [city.between_trips(); TRAIL],
            trip_times: None,
        };
        Self {
            vehicle,
            group,
            planner: Planner::new(Arc::clone(streets)),
            own,
            unlogged: vec![0; streets.link_count()],
            unlogged_links: Vec::new(),
        }
    }

    pub fn has_finished_a_trip(&self) -> bool {
        self.own.visits.last().is_some_and(|between| *between > 0.0)
    }

    /// Its M, by map position. Until it has finished a trip, the roads are empty.
    pub fn estimate(&self) -> Vec<f64> {
        let mut shares = self.own.visits.clone();
        if let Some(between) = shares.last_mut().filter(|_| !self.has_finished_a_trip()) {
            *between = 1.0;
        }
        normalise(&mut shares);
        shares
    }

    pub fn begin(&mut self, city: &City, stage: Stage, steps: u64) {
        let (traffic, estimate) = (&city.traffic, self.estimate());
        let trip_ticks = match self.has_finished_a_trip() {
            true => 2.0 / estimate[city.between_trips() as usize],
            false => traffic.least_trip_ticks,
        };
        self.own.stride = (trip_ticks / steps as f64).min(1.0);
        self.own.weight = stage.iteration() as f64 + 1.0;
        self.own.costs = traffic.charges(&estimate);
        self.planner.begin(stage, &estimate);
    }

    /// `costs` are by link, if they are not those of its own estimate.
    pub fn drive(&mut self, city: &City, costs: Option<&[f64]>, steps: u64) {
        let (traffic, streets) = (&*city.traffic, &*city.traffic.roads.streets);
        for _ in 0..steps {
            let Self { planner, own, .. } = self;
            let Some(trip) = own.trip.map(|trip| traffic.trips[trip as usize]) else {
                let number = own.next_trip(city);
                let trip = traffic.trips[number as usize];
                let errand = Planner::errand(streets, trip.destination);
                own.step(planner, errand, 1, |_, _| (0.0, StateId::new(trip.origin.index())));
                own.trip = Some(number);
                own.leave_trail(city.between_trips());
                continue;
            };
            let last = own.driven.last().map(|link| LinkId::new(*link as usize));
            let node = last.map_or(trip.origin, |link| streets.head(link));
            let state = StateId::new(node.index());
            if node == trip.destination {
                own.step(planner, state, 1, |_, _| (0.0, state));
                own.leave_trail(city.between_trips());
                self.finish_trip(city);
                continue;
            }
            let exits = streets.exits(node);
            own.step(planner, state, exits.len(), |own, action| {
                let link = exits[action];
                own.driven.push(link.index() as u32);
                own.leave_trail(link.index() as u32);
                let cost = costs.unwrap_or(&own.costs)[link.index()];
                (-cost, StateId::new(streets.head(link).index()))
            });
        }
        self.write_up_log();
    }

    fn finish_trip(&mut self, city: &City) {
        let Some(trip) = self.own.trip.take() else { return };
        let destination = city.destination_of(trip);
        if self.own.log.last().is_none_or(|leg| leg.destination != destination) {
            self.write_up_log();
            self.own.log.push(Leg { destination, trips: Vec::new(), links: Vec::new() });
        }
        let own = &mut self.own;
        if let Some(Leg { trips, .. }) = own.log.last_mut() {
            match trips.last_mut() {
                Some((last, count)) if *last == trip && *count < u32::MAX => *count += 1,
                _ => trips.push((trip, 1)),
            }
        }
        own.trip_times.iter_mut().for_each(|times| times.record(own.driven.len() as u64 + 2));
        own.visits[city.between_trips() as usize] += 2.0 * own.weight;
        for link in own.driven.drain(..) {
            self.unlogged_links.extend((self.unlogged[link as usize] == 0).then_some(link));
            self.unlogged[link as usize] += 1;
        }
    }

    fn write_up_log(&mut self) {
        let Some(leg) = self.own.log.last_mut() else { return };
        for link in self.unlogged_links.drain(..) {
            let count = std::mem::take(&mut self.unlogged[link as usize]);
            self.own.visits[link as usize] += self.own.weight * f64::from(count);
            leg.links.push((link, count));
        }
    }

    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("travels", &self.own)?;
        out.part("method", |out| self.planner.save_state(out))
    }

    pub fn restore(&mut self, saved: StateReader<'_>) -> Result<()> {
        self.own = saved.get("travels")?;
        self.planner.restore_state(saved.part("method")?)
    }
}

impl Travels {
    /// One draw from each stretch of the demand: in proportion to it, with less noise than chance.
    fn next_trip(&mut self, city: &City) -> u32 {
        let drawn = (self.swept + self.stride * self.random.unit()).fract();
        self.swept = (self.swept + self.stride).fract();
        city.trip_at(drawn)
    }

    /// All that passes between the world and the planner. `respond` gives a reward and a next state.
    #[inline(always)]
    fn step(
        &mut self,
        planner: &mut Planner,
        state: StateId,
        actions: usize,
        respond: impl FnOnce(&mut Self, usize) -> (f64, StateId),
    ) {
        let action = planner.act(state, actions, &mut self.random);
        let (reward, next_state) = respond(self, action.index());
        let seen = Observation { state, action, reward, next_state, discount: 1.0, pair: 0 };
        planner.observe(seen, &mut self.random);
    }

    #[inline]
    pub fn leave_trail(&mut self, position: u32) {
        self.trail[self.steps_taken as usize % TRAIL] = position;
        self.steps_taken += 1;
    }

    /// The map positions that its last `steps` steps led to, oldest first.
    pub fn trail(&self, steps: usize) -> impl Iterator<Item = u32> {
        (TRAIL - steps.min(TRAIL)..TRAIL)
            .map(|age| self.trail[(self.steps_taken as usize + age) % TRAIL])
    }
}

/// By number. A user's components move entities between tables, which must change no result.
pub(super) fn in_order<M: std::ops::Deref<Target = Motorist>>(
    motorists: impl IntoIterator<Item = M>,
) -> Vec<M> {
    let mut motorists: Vec<M> = motorists.into_iter().collect();
    sort_by_whole(&mut motorists, |motorist| motorist.vehicle.0.into());
    motorists
}
