//! The followers: vehicles that each draw their own move from the published policy.

mod kernel;
mod motion;
#[cfg(target_arch = "x86_64")]
mod small_ring;
#[cfg(test)]
mod tests;
mod trips;

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

pub(crate) use kernel::Instructions;
pub(super) use motion::Editions;
pub(super) use trips::{CrowdTrips, TripTimer, time_trips};

use super::census::Census;
use super::workers::Workers;
use super::{Clock, Setup};
use crate::game::Model;
use crate::random::Purpose;
use crate::random::keyed::TickKey;
use crate::space::Place;

/// A vehicle's number, which keys its random draws. Learners come first.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(super) struct Vehicle(pub u32);

/// A follower's place and the edition of the policy that it follows: `edition * places + place`.
/// One word keeps the step to a single table lookup.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[repr(transparent)]
pub(super) struct Position(pub u32);

impl Position {
    pub fn place(self, model: &Model) -> Place {
        let places = model.motion().state_count() as u32;
        Place(if self.0 < places { self.0 } else { self.0 % places })
    }
}

/// The first few followers also carry this, so that a replay can show them.
#[derive(Component)]
pub(super) struct Sampled;

/// Followers counted by position since the last census, with a sheet for each thread.
#[derive(Resource)]
pub(super) struct Tally {
    sheets: Vec<Vec<u32>>,
    pub positions: usize,
}

impl Tally {
    /// Sets `counts`, which is by state, and clears the sheets.
    pub fn drain_into(&mut self, model: &Model, counts: &mut [f64]) {
        counts.fill(0.0);
        let (places, resolution) = (model.motion().state_count(), model.resolution());
        for by_place in self.sheets.iter_mut().flat_map(|sheet| sheet.chunks_mut(places)) {
            if resolution == 1 {
                counts
                    .iter_mut()
                    .zip(&*by_place)
                    .for_each(|(count, seen)| *count += f64::from(*seen));
            } else {
                let by_state = by_place.chunks(resolution).map(|seen| seen.iter().sum::<u32>());
                counts.iter_mut().zip(by_state).for_each(|(count, seen)| *count += f64::from(seen));
            }
            by_place.fill(0);
        }
    }

    fn sheets(&mut self, count: usize) -> &mut [Vec<u32>] {
        if self.sheets.len() < count {
            self.sheets.resize(count, vec![0; kernel::sheet_length(self.positions)]);
        }
        &mut self.sheets[..count]
    }
}

/// Gives each vehicle its first place, evenly at random over the usable states.
pub(super) fn placement(setup: &Setup) -> impl Fn(Vehicle) -> Place + use<> {
    let resolution = setup.model.resolution() as u64;
    let usable: Vec<u32> = setup.model.usable_states().map(|state| state.0).collect();
    let key = TickKey::new(setup.seed, Purpose::Placement, 0);
    move |Vehicle(vehicle)| {
        let drawn = (u64::from(key.draw(vehicle)) * usable.len() as u64 * resolution) >> 32;
        Place(
            usable[(drawn / resolution) as usize] * resolution as u32 + (drawn % resolution) as u32,
        )
    }
}

pub(super) fn spawn(world: &mut World, setup: &Setup) {
    let mut tally = Tally {
        sheets: Vec::new(),
        positions: setup.editions() * setup.model.motion().state_count(),
    };
    let (sheet, place) = (&mut tally.sheets(1)[0], placement(setup));
    let mut followers =
        (setup.learners() as u32..setup.crowd.vehicles as u32).map(Vehicle).map(|vehicle| {
            let position = Position(place(vehicle).0);
            sheet[position.0 as usize] += 1;
            (vehicle, position)
        });
    world.spawn_batch(
        followers
            .by_ref()
            .take(trips::TIMED_VEHICLES)
            .map(|follower| (follower, Sampled, TripTimer::default())),
    );
    world.spawn_batch(followers);
    world.insert_resource(tally);
    world.insert_resource(Editions::new(setup));
    world.insert_resource(CrowdTrips::default());
}

/// Where motion depends on the population, the crowd's depends on its own census.
pub(super) fn steer_crowd(mut editions: ResMut<Editions>, census: Res<Census>, setup: Res<Setup>) {
    if setup.followers() > 0 {
        editions.refresh(&setup.model, || census.shares());
    }
}

pub(super) fn step_crowd(
    mut followers: Query<(&Vehicle, &mut Position)>,
    mut tally: ResMut<Tally>,
    (editions, instructions, workers): (Res<Editions>, Res<Instructions>, Res<Workers>),
    (clock, setup): (Res<Clock>, Res<Setup>),
) {
    let (key, motion, instructions) = (
        TickKey::new(setup.seed, Purpose::CrowdMove, clock.tick),
        editions.motion(),
        *instructions,
    );
    for (vehicles, mut positions) in
        followers.contiguous_iter_mut().expect("both components are stored in tables")
    {
        let threads = workers.worth(vehicles.len() as u64);
        let share = vehicles.len().div_ceil(threads).max(1);
        let slices =
            vehicles.chunks(share).zip(positions.bypass_change_detection().chunks_mut(share));
        workers.each(slices.zip(tally.sheets(threads)), |((vehicles, positions), sheet)| {
            instructions.step(motion, key, vehicles, positions, sheet);
        });
    }
}

/// Moves each follower to the newest edition with probability `share`.
pub(super) fn adopt(
    followers: &mut Query<(&Vehicle, &mut Position)>,
    newest: usize,
    share: f64,
    key: TickKey,
    model: &Model,
) {
    let first = (newest * model.motion().state_count()) as u32;
    for (vehicle, mut position) in followers {
        if f64::from(key.draw(vehicle.0)) < share * 2f64.powi(32) {
            *position = Position(first + position.place(model).0);
        }
    }
}
