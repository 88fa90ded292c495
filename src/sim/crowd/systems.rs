//! Spawns the followers, and moves them.

use bevy_ecs::prelude::*;

use super::motion::PolicyVersions;
use super::simd::SimdLevel;
use super::tally::Tally;
use super::trips::{TIMED_VEHICLES, TripTimer};
use super::vehicle::{Sampled, Vehicle, VersionedPosition};
use crate::basics::random::Purpose;
use crate::basics::random::keyed::TickKey;
use crate::basics::space::Position;
use crate::game::Model;
use crate::sim::census::Census;
use crate::sim::clock::Clock;
use crate::sim::setup::Setup;
use crate::sim::workers::Workers;

/// Gives each vehicle its first position, evenly at random over the usable states.
pub(crate) fn placement(setup: &Setup) -> impl Fn(Vehicle) -> Position + use<> {
    let resolution = setup.model.resolution() as u64;
    let usable: Vec<u32> = setup.model.usable_states().map(|state| state.0).collect();
    let key = TickKey::new(setup.seed, Purpose::Placement, 0);
    move |Vehicle(vehicle)| {
        let drawn = (u64::from(key.draw(vehicle)) * usable.len() as u64 * resolution) >> 32;
        Position(
            usable[(drawn / resolution) as usize] * resolution as u32 + (drawn % resolution) as u32,
        )
    }
}

pub(crate) fn spawn_crowd(world: &mut World, setup: &Setup) {
    let mut tally = Tally::new(setup.versions() * setup.model.motion().state_count());
    let (sheet, first_position) = (&mut tally.sheets(1)[0], placement(setup));
    let mut followers =
        (setup.learners() as u32..setup.vehicles as u32).map(Vehicle).map(|vehicle| {
            let position = VersionedPosition(first_position(vehicle).0);
            sheet[position.0 as usize] += 1;
            (vehicle, position)
        });
    world.spawn_batch(
        followers
            .by_ref()
            .take(TIMED_VEHICLES)
            .map(|follower| (follower, Sampled, TripTimer::default())),
    );
    world.spawn_batch(followers);
    world.insert_resource(tally);
    world.insert_resource(PolicyVersions::new(setup));
}

/// Where motion depends on the population, the crowd's depends on its own census.
pub(crate) fn steer_crowd(
    mut versions: ResMut<PolicyVersions>,
    census: Res<Census>,
    setup: Res<Setup>,
) {
    if setup.followers() > 0 {
        versions.refresh(&setup.model, || census.shares());
    }
}

pub(crate) fn step_crowd(
    mut followers: Query<(&Vehicle, &mut VersionedPosition)>,
    mut tally: ResMut<Tally>,
    (versions, simd_level, workers): (Res<PolicyVersions>, Res<SimdLevel>, Res<Workers>),
    (clock, setup): (Res<Clock>, Res<Setup>),
) {
    let key = TickKey::new(setup.seed, Purpose::CrowdMove, clock.tick);
    let motion = versions.motion();
    for (vehicles, mut positions) in
        followers.contiguous_iter_mut().expect("both components are stored in tables")
    {
        let threads = workers.worth(vehicles.len() as u64);
        let share = vehicles.len().div_ceil(threads).max(1);
        let slices =
            vehicles.chunks(share).zip(positions.bypass_change_detection().chunks_mut(share));
        workers.each(slices.zip(tally.sheets(threads)), |((vehicles, positions), sheet)| {
            simd_level.step(motion, key, vehicles, positions, sheet);
        });
    }
}

/// Moves each follower to the newest version with probability `share`.
pub(crate) fn adopt(
    followers: &mut Query<(&Vehicle, &mut VersionedPosition)>,
    newest: usize,
    share: f64,
    key: TickKey,
    model: &Model,
) {
    let first = (newest * model.motion().state_count()) as u32;
    for (vehicle, mut position) in followers {
        if f64::from(key.draw(vehicle.0)) < share * 2f64.powi(32) {
            *position = VersionedPosition(first + position.position(model).0);
        }
    }
}
