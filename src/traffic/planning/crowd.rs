//! The followers: each draws its own trip from the demand, and its own way at every node.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::demand::City;
use super::frozen::{FrozenRoutes, RESTART};
use super::motorist::Motorist;
use super::publishing::Published;
use crate::basics::random::Purpose;
use crate::basics::random::keyed::TickKey;
use crate::network::LinkId;
use crate::sim::{Census, Clock, Setup, Vehicle, VersionedPosition, Workers};
use crate::traffic::routes::{Bush, NOWHERE, Routes};

/// A rough cost in nanoseconds, to decide whether threads pay.
const MOVE_COST: u64 = 30;
const FROZEN_MOVE_COST: u64 = 5;

/// The trip that a vehicle is on. Its link is its map position.
#[derive(Component, Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Journey {
    /// `NOWHERE` on `restart`.
    pub trip: u32,
    pub destination: u32,
    /// The number of its link in the destination's bush, until the bush grows. Once the routes are
    /// frozen, it is its stage in them, and the other two are no longer kept up.
    pub exit: u32,
}

impl Journey {
    pub const NONE: Self = Self { trip: NOWHERE, destination: 0, exit: NOWHERE };

    /// One tick, from the map position `at`. Returns the next.
    #[inline]
    fn advance(&mut self, at: u32, city: &City, routes: &Routes, draw: u32) -> u32 {
        if self.trip == NOWHERE {
            let trip = city.draw_trip(draw);
            *self = Self { trip, destination: city.destination_of(trip), exit: NOWHERE };
            return at;
        }
        let bush = &routes.bushes[self.destination as usize];
        let first = match at == city.between_trips() {
            true => bush.first_exit(city.traffic.trips[self.trip as usize].origin),
            false => self.onward(bush, city, LinkId::new(at as usize)),
        };
        let fork = bush.fork(first);
        if fork.is_empty() {
            *self = Self::NONE;
            return city.between_trips();
        }
        let weight: f64 = fork.iter().map(|exit| exit.weight).sum();
        let (mut luck, mut taken) = (weight * (f64::from(draw) + 0.5) / 2f64.powi(32), 0);
        for exit in &fork[..fork.len() - 1] {
            luck -= exit.weight;
            taken += usize::from(luck >= 0.0);
        }
        self.exit = first + taken as u32;
        fork[taken].link.index() as u32
    }

    /// `at` is its map position.
    pub fn freeze(&mut self, at: u32, city: &City, routes: &Routes, frozen: &FrozenRoutes) {
        self.exit = if self.trip == NOWHERE {
            RESTART
        } else if at == city.between_trips() {
            FrozenRoutes::departure(self.trip)
        } else {
            let (bush, link) =
                (&routes.bushes[self.destination as usize], LinkId::new(at as usize));
            frozen.on_link(&city.traffic, self.destination, bush, link)
        };
    }

    #[inline]
    fn onward(self, bush: &Bush, city: &City, link: LinkId) -> u32 {
        match bush.0.get(self.exit as usize) {
            Some(exit) if exit.link == link => exit.onward,
            _ => bush.first_exit(city.traffic.roads.streets.head(link)),
        }
    }
}

pub(super) type Travellers<'w, 's> =
    Query<'w, 's, (&'static Vehicle, &'static mut VersionedPosition, &'static mut Journey)>;

/// The final routes. The learners follow them too.
#[derive(Resource, Default)]
pub(super) struct Frozen(pub Option<FrozenRoutes>);

pub(super) fn move_crowd(
    mut vehicles: Travellers,
    (city, published, frozen): (Res<City>, Res<Published>, Res<Frozen>),
    (workers, clock, setup): (Res<Workers>, Res<Clock>, Res<Setup>),
) {
    let key = TickKey::new(setup.seed, Purpose::CrowdMove, clock.tick);
    let (city, routes, learners) = (&*city, &published.0, setup.learners() as u32);
    // The roads are empty until routes are published. Followers then set out at random times
    // within one trip's length, so as not to move in a wave.
    let (starts, spread) = (
        TickKey::new(setup.seed, Purpose::Placement, 0),
        city.traffic.least_trip_ticks.round() as u64,
    );
    let ticks_out = clock.tick.saturating_sub(setup.crowd.ticks);
    let waits = |vehicle: u32| {
        vehicle < learners
            || ticks_out <= spread && ticks_out <= (u64::from(starts.draw(vehicle)) * spread) >> 32
    };
    match &frozen.0 {
        None => move_each(&mut vehicles, &workers, MOVE_COST, |vehicle, at, journey| {
            if waits(vehicle) { at } else { journey.advance(at, city, routes, key.draw(vehicle)) }
        }),
        Some(frozen) => {
            move_each(&mut vehicles, &workers, FROZEN_MOVE_COST, |vehicle, _, journey| {
                journey.exit = frozen.after(journey.exit, key.draw(vehicle));
                frozen.map_position(journey.exit)
            })
        }
    }
}

/// `step` is given a vehicle's number and map position, and returns the next.
fn move_each(
    vehicles: &mut Travellers,
    workers: &Workers,
    nanoseconds: u64,
    step: impl Fn(u32, u32, &mut Journey) -> u32 + Sync,
) {
    for (vehicles, mut positions, mut journeys) in
        vehicles.contiguous_iter_mut().expect("these components are stored in tables")
    {
        let threads = workers.worth(nanoseconds * vehicles.len() as u64);
        let share = vehicles.len().div_ceil(threads).max(1);
        let positions = positions.bypass_change_detection().chunks_mut(share);
        let journeys = journeys.bypass_change_detection().chunks_mut(share);
        let slices = vehicles.chunks(share).zip(positions).zip(journeys);
        workers.each(slices, |((vehicles, positions), journeys)| {
            for ((vehicle, position), journey) in vehicles.iter().zip(positions).zip(journeys) {
                position.0 = step(vehicle.0, position.0, journey);
            }
        });
    }
}

pub(super) fn trail_retired_motorists(mut motorists: Query<(&mut Motorist, &VersionedPosition)>) {
    motorists.iter_mut().for_each(|(mut motorist, at)| motorist.own.leave_trail(at.0));
}

pub(super) fn take_census(positions: Query<&VersionedPosition>, mut census: ResMut<Census>) {
    let counts = &mut census.counts[..];
    counts.fill(0.0);
    positions.iter().for_each(|position| counts[position.0 as usize] += 1.0);
}
