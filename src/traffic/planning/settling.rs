//! Freezes the final routes, and averages the crowd's census over windows that double in length,
//! until two in a row agree.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::crowd::{Frozen, Journey, Travellers};
use super::demand::City;
use super::frozen::FrozenRoutes;
use super::motorist::Motorist;
use super::publishing::{Members, Published};
use crate::basics::error::Result;
use crate::basics::random::normalise;
use crate::referee::Settled;
use crate::sim::{Census, Clock, Phase, Setup, Workers, no_trip_finished};

const FIRST_WINDOW: u64 = 64;
/// A vehicle forgets its past with each trip, so a drift shows between windows of so many trips.
const TRIPS_IN_A_WINDOW: f64 = 4.0;
/// What the cheapest routes on the final beliefs weigh together, in trips. They guide those whose
/// trip the learner never drew.
const LATEST_WEIGHT: f64 = 1e-6;

#[derive(Resource, Default, Serialize, Deserialize)]
pub(super) struct Windows {
    ticks: u64,
    length: u64,
    end: u64,
    /// These two are by map position.
    counted: Vec<f64>,
    previous: Option<Vec<f64>>,
    /// The present window's counts by stage. Empty unless the results have a table for them.
    pub by_stage: Vec<f64>,
    pub settled: Option<Settled>,
}

impl Windows {
    /// The ticks until the crowd is next tested, the coming one included.
    pub fn ticks_to_test(&self) -> u64 {
        self.end - self.ticks
    }
}

pub(super) fn freeze_routes(
    (motorists, mut vehicles): (Query<&Motorist>, Travellers),
    (mut published, mut frozen): (ResMut<Published>, ResMut<Frozen>),
    (mut windows, mut clock): (ResMut<Windows>, ResMut<Clock>),
    (city, workers, setup): (Res<City>, Res<Workers>, Res<Setup>),
) -> Result<()> {
    let (traffic, lead) = (&*city.traffic, Members::of(0, motorists));
    if !lead.0.iter().any(|member| member.has_finished_a_trip()) {
        return Err(no_trip_finished(clock.samples(&setup)));
    }
    let estimate = lead.estimate();
    traffic.roads.ensure_affordable(&traffic.flows(&estimate))?;
    published.0.add_cheapest(traffic, &lead.beliefs(), LATEST_WEIGHT, &workers);
    let routes = FrozenRoutes::new(traffic, &published.0);
    for (_, at, mut journey) in &mut vehicles {
        journey.freeze(at.0, &city, &published.0, &routes);
    }

    let trip_ticks = 2.0 / estimate[city.between_trips() as usize];
    let length =
        FIRST_WINDOW.max((TRIPS_IN_A_WINDOW * trip_ticks) as u64).min(setup.crowd.settling_ticks);
    let (counted, stages) = (vec![0.0; estimate.len()], routes.stage_count());
    let by_stage = vec![0.0; traffic.state_count().map_or(0, |_| stages)];
    *windows = Windows { length, end: length, counted, by_stage, ..Windows::default() };
    frozen.0 = Some(routes);
    clock.phase = Phase::Settling;
    Ok(())
}

pub(super) fn await_settling(
    journeys: Query<&Journey>,
    (windows, mut clock): (ResMut<Windows>, ResMut<Clock>),
    (city, census, setup): (Res<City>, Res<Census>, Res<Setup>),
) {
    let windows = windows.into_inner();
    if !windows.by_stage.is_empty() {
        journeys.iter().for_each(|journey| windows.by_stage[journey.exit as usize] += 1.0);
    }
    windows.counted.iter_mut().zip(&census.counts).for_each(|(sum, count)| *sum += count);
    windows.ticks += 1;
    if windows.ticks < windows.end {
        return;
    }
    let mut population = std::mem::replace(&mut windows.counted, vec![0.0; census.counts.len()]);
    normalise(&mut population);
    let is_settled = windows.previous.replace(population.clone()).is_some_and(|previous| {
        city.traffic.distance(&previous, &population) <= setup.tolerances.crowd / 5.0
    });
    let left = setup.crowd.settling_ticks - windows.ticks;
    if is_settled || left == 0 {
        windows.settled =
            Some(Settled { population, ticks: windows.ticks, window: windows.length, is_settled });
        clock.phase = Phase::Judging;
        return;
    }
    // The last window takes all that is left, so that it is never a short one.
    windows.length = if left < 4 * windows.length { left } else { 2 * windows.length };
    windows.end += windows.length;
    windows.by_stage.fill(0.0);
}
