//! The systems that carry the planning drivers through an outer iteration.

use bevy_ecs::prelude::*;

use super::demand::City;
use super::motorist::Motorist;
use crate::learn::Agent;
use crate::results::Feedback;
use crate::sim::{Census, Clock, Setup, VersionedPosition, Workers};

/// So many of the lead group time their trips.
const TIMED_LEARNERS: usize = 16;
/// Rough costs in nanoseconds, to decide whether threads pay.
const STEP_COST: u64 = 15;
const LINK_COST: u64 = 10;

fn for_all(
    motorists: &mut Query<&mut Motorist>,
    workers: &Workers,
    nanoseconds: u64,
    work: impl Fn(&mut Motorist) + Sync,
) {
    for mut motorists in motorists.contiguous_iter_mut().expect("motorists are stored in tables") {
        workers.for_all(motorists.bypass_change_detection(), nanoseconds, &work);
    }
}

pub(super) fn begin_iteration(
    mut motorists: Query<&mut Motorist>,
    (city, workers, clock, setup): (Res<City>, Res<Workers>, Res<Clock>, Res<Setup>),
) {
    // Earlier trips say little about the final policy, so only the last quarter is timed.
    let starts_timing = clock.iteration == setup.iterations - setup.iterations.div_ceil(4);
    for_all(&mut motorists, &workers, LINK_COST * u64::from(city.between_trips()), |motorist| {
        let stage = setup.groups[motorist.group].plan.stage(clock.iteration);
        motorist.begin(&city, stage, setup.steps);
        if starts_timing && motorist.group == 0 && motorist.vehicle.index() < TIMED_LEARNERS {
            motorist.own.trip_times = Some(Box::default());
        }
    });
}

pub(super) fn drive(
    mut motorists: Query<&mut Motorist>,
    (city, census, workers): (Res<City>, Res<Census>, Res<Workers>),
    (clock, setup): (Res<Clock>, Res<Setup>),
) {
    let is_live = |group: usize| setup.groups[group].feedback == Feedback::Live;
    let live_costs = (0..setup.groups.len()).any(is_live).then(|| {
        // With nobody between trips, a small crowd would make every flow the whole demand.
        let mut counts = census.counts.clone();
        counts.last_mut().into_iter().for_each(|between| *between = between.max(1.0));
        city.traffic.charges(&counts)
    });
    let searching = city.traffic.search_time() as f64 * clock.batch as f64 / setup.steps as f64;
    for_all(&mut motorists, &workers, STEP_COST * clock.batch + searching as u64, |motorist| {
        motorist.drive(
            &city,
            live_costs.as_deref().filter(|_| is_live(motorist.group)),
            clock.batch,
        );
    });
}

/// Shows the census where each learner has got to.
pub(super) fn show_motorists(mut motorists: Query<(&Motorist, &mut VersionedPosition)>) {
    for (motorist, mut position) in &mut motorists {
        position.0 = motorist.own.trail(1).last().unwrap_or(position.0);
    }
}

pub(super) fn end_iteration(
    mut motorists: Query<&mut Motorist>,
    (city, workers): (Res<City>, Res<Workers>),
) {
    for_all(&mut motorists, &workers, u64::from(city.between_trips()), |one| one.planner.end());
}
