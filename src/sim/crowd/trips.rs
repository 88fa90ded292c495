//! Lap and trip times of a sample of the followers, under the final policy.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::vehicle::VersionedPosition;
use crate::sim::Clock;
use crate::sim::setup::Setup;
use crate::sim::trip_times::TripTimes;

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
    clock: Res<Clock>,
    setup: Res<Setup>,
) {
    let model = &*setup.model;
    let Some(home) = model.game.home() else { return };
    for (position, mut timer) in &mut timed {
        let is_home = model.state_at(position.position(model)) == home;
        if is_home
            && timer.was_away
            && let Some(began) = timer.began.replace(clock.tick)
        {
            trips.0.record(clock.tick - began);
        }
        timer.was_away = !is_home;
    }
}
