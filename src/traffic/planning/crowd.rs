//! The crowd of a city: each vehicle follows the routes that it has adopted, and is counted by link.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::demand::City;
use super::environment::LiveCosts;
use super::frozen::FrozenRoutes;
use super::journey::Journey;
use crate::basics::random::Purpose;
use crate::basics::random::keyed::TickKey;
use crate::results::Feedback;
use crate::sim::{
    Census, Clock, Freeze, Learner, Setup, Teammate, Vehicle, VersionedPosition, Versions, Workers,
};
use crate::traffic::routes::Routes;

/// A rough cost in nanoseconds, to decide whether threads pay.
const MOVE_COST: u64 = 30;
const FROZEN_MOVE_COST: u64 = 5;

#[derive(Resource)]
pub(super) struct RoadCrowd {
    pub city: Arc<City>,
    /// The lead group's trips, weighted as in its estimate.
    pub routes: Versions<Routes>,
    /// The final routes. The learners follow them too.
    pub frozen: Option<FrozenRoutes>,
    /// The counts by stage of those, in the present window. Empty unless the results have a table for them.
    pub by_stage: Vec<f64>,
}

impl RoadCrowd {
    pub fn newest(&self) -> &Routes {
        &self.routes.all[self.routes.newest]
    }
}

type Travellers<'w, 's> =
    Query<'w, 's, (&'static Vehicle, &'static mut VersionedPosition, &'static mut Journey)>;

pub(super) fn price_links(mut census: ResMut<Census>, crowd: Res<RoadCrowd>, setup: Res<Setup>) {
    if setup.groups.iter().any(|group| group.feedback == Feedback::Live) {
        // With nobody between trips, a small crowd would make every flow the whole demand.
        let mut counts = census.counts.clone();
        counts.last_mut().into_iter().for_each(|between| *between = between.max(1.0));
        census.payoffs = Some(Box::new(LiveCosts(crowd.city.traffic.charges(&counts))));
    }
}

/// Moves each learner's place in the crowd to where it has got to.
pub(super) fn show_learners(
    mut learners: Query<(&Learner, &mut VersionedPosition)>,
    mut teammates: Query<(&Teammate, &mut VersionedPosition), Without<Learner>>,
    setup: Res<Setup>,
) {
    for (learner, mut place) in &mut learners {
        place.0 = learner.own.states.census_position(learner.state()).0;
    }
    for (teammate, mut place) in &mut teammates {
        let states = &setup.recipes[teammate.group as usize].states;
        place.0 = states.census_position(states.at(teammate.position)).0;
    }
}

pub(super) fn move_crowd(
    mut vehicles: Travellers,
    crowd: Res<RoadCrowd>,
    workers: Res<Workers>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) {
    let key = TickKey::new(setup.seed, Purpose::CrowdMove, clock.tick);
    if let Some(frozen) = &crowd.frozen {
        return move_each(&mut vehicles, &workers, FROZEN_MOVE_COST, |vehicle, _, journey| {
            journey.exit = frozen.after(journey.exit, key.draw(vehicle));
            frozen.map_position(journey.exit)
        });
    }
    let city = &*crowd.city;
    let learners = setup.learners() as u32;
    // The roads are empty until routes are published. Followers then set out at random times
    // within one trip's length, so as not to move in a wave.
    let starts = TickKey::new(setup.seed, Purpose::Placement, 0);
    let spread = city.traffic.least_trip_ticks.round() as u64;
    let ticks_out = clock.tick.saturating_sub(setup.ticks);
    let waits = |vehicle: u32| {
        vehicle < learners
            || ticks_out <= spread && ticks_out <= (u64::from(starts.draw(vehicle)) * spread) >> 32
    };
    let positions = city.between_trips() + 1;
    move_each(&mut vehicles, &workers, MOVE_COST, |vehicle, at, journey| {
        if waits(vehicle) {
            return at;
        }
        let version = if at < positions { 0 } else { at / positions };
        let first = version * positions;
        first
            + journey.advance(
                at - first,
                city,
                &crowd.routes.all[version as usize],
                key.draw(vehicle),
            )
    });
}

/// `step` is given a vehicle's number and position, and returns the next.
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

pub(super) fn take_census(
    vehicles: Query<(&VersionedPosition, &Journey)>,
    mut census: ResMut<Census>,
    mut crowd: ResMut<RoadCrowd>,
    freeze: Res<Freeze>,
) {
    let code = census.code;
    let counts = &mut census.counts[..];
    counts.fill(0.0);
    vehicles.iter().for_each(|(at, _)| counts[code.position(*at) as usize] += 1.0);
    let Some(settling) = freeze.watched().filter(|_| !crowd.by_stage.is_empty()) else { return };
    let by_stage = &mut crowd.by_stage[..];
    if settling.begins_window() {
        by_stage.fill(0.0);
    }
    vehicles.iter().for_each(|(_, journey)| by_stage[journey.exit as usize] += 1.0);
}
