//! Lap and trip times of a sample of the followers, under the final policy.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use crate::sim::setup::Setup;
use crate::sim::trip_times::TripTimes;
use crate::sim::vehicle::VersionedPosition;
use crate::sim::{Census, Clock};

/// Timing every vehicle would cost more than moving it.
pub(crate) const TIMED_VEHICLES: usize = 256;

#[derive(Component, Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct TripTimer {
    began: Option<u64>,
    /// A vehicle that is at home when timing starts has not just arrived.
    was_away: bool,
}

#[derive(Resource, Debug, Default)]
pub(crate) struct CrowdTrips(pub TripTimes);

pub(crate) fn time_trips(
    mut timed: Query<(&VersionedPosition, &mut TripTimer)>,
    mut trips: ResMut<CrowdTrips>,
    census: Res<Census>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) {
    let Some(home) = setup.game.home() else { return };
    for (position, mut timer) in &mut timed {
        let is_home = census.code.census_position(*position) == home;
        if is_home
            && timer.was_away
            && let Some(began) = timer.began.replace(clock.tick)
        {
            trips.0.record(clock.tick - began);
        }
        timer.was_away = !is_home;
    }
}
