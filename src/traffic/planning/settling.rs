//! Freezes the final routes, and averages the crowd's census over windows that double in length,
//! until two in a row agree.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::crowd::Journey;
use super::demand::City;
use super::motorist::Motorist;
use super::publishing::{Members, Published};
use crate::basics::error::Result;
use crate::basics::random::normalise;
use crate::basics::saved::{StateReader, StateWriter};
use crate::referee::Settled;
use crate::sim::{Census, Clock, Phase, Setup, VersionedPosition, Workers, no_trip_finished};
use crate::traffic::game::Traffic;
use crate::traffic::routes::{NOWHERE, Routes};

const FIRST_WINDOW: u64 = 64;
/// A vehicle forgets its past with each trip, so a drift shows between windows of so many trips.
const TRIPS_IN_A_WINDOW: f64 = 4.0;
/// What the cheapest routes on the final beliefs weigh together, in trips. They guide those whose
/// trip the learner never drew.
const LATEST_WEIGHT: f64 = 1e-6;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Windows {
    ticks: u64,
    length: u64,
    end: u64,
    /// These two are by map position.
    counted: Vec<f64>,
    previous: Option<Vec<f64>>,
    pub settled: Option<Settled>,
}

#[derive(Resource, Default)]
pub(super) struct Watch {
    pub windows: Windows,
    /// This window's counts by destination too, if the results have a table for them.
    pub by_state: Option<Routes>,
}

impl Watch {
    /// The ticks until the crowd is next tested, the coming one included.
    pub fn ticks_to_test(&self) -> u64 {
        self.windows.end - self.windows.ticks
    }

    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("windows", &self.windows)?;
        self.by_state.iter().try_for_each(|counts| out.part("counts", |out| counts.save(out)))
    }

    pub fn restore(traffic: &Traffic, saved: StateReader<'_>) -> Result<Self> {
        let counts = saved.parts("counts").next().map(|counts| Routes::restore(traffic, counts));
        Ok(Self { windows: saved.get("windows")?, by_state: counts.transpose()? })
    }
}

pub(super) fn freeze_routes(
    mut motorists: Query<(&Motorist, &mut VersionedPosition)>,
    (mut published, mut watch, mut clock): (ResMut<Published>, ResMut<Watch>, ResMut<Clock>),
    (city, workers, setup): (Res<City>, Res<Workers>, Res<Setup>),
) -> Result<()> {
    let (traffic, lead) = (&*city.traffic, Members::of(0, motorists.iter().map(|(one, _)| one)));
    if !lead.0.iter().any(|member| member.has_finished_a_trip()) {
        return Err(no_trip_finished(clock.samples(&setup)));
    }
    let estimate = lead.estimate();
    traffic.roads.ensure_affordable(&traffic.flows(&estimate))?;
    published.0.add_cheapest(traffic, &lead.beliefs(), LATEST_WEIGHT, &workers);
    motorists.iter_mut().for_each(|(_, mut at)| at.0 = city.between_trips());

    let trip_ticks = 2.0 / estimate[city.between_trips() as usize];
    let length =
        FIRST_WINDOW.max((TRIPS_IN_A_WINDOW * trip_ticks) as u64).min(setup.crowd.settling_ticks);
    watch.windows =
        Windows { length, end: length, counted: vec![0.0; estimate.len()], ..Windows::default() };
    watch.by_state = traffic.state_count().map(|_| published.0.clone().emptied());
    clock.phase = Phase::Settling;
    Ok(())
}

pub(super) fn count_by_state(journeys: Query<&Journey>, mut watch: ResMut<Watch>) {
    let Some(counts) = &mut watch.by_state else { return };
    for journey in journeys.iter().filter(|journey| journey.trip != NOWHERE) {
        match counts.bushes[journey.destination as usize].0.get_mut(journey.exit as usize) {
            Some(exit) => exit.weight += 1.0,
            None => counts.departures[journey.trip as usize] += 1.0,
        }
    }
}

pub(super) fn await_settling(
    (mut watch, mut clock): (ResMut<Watch>, ResMut<Clock>),
    (city, census, setup): (Res<City>, Res<Census>, Res<Setup>),
) {
    let Watch { windows, by_state } = &mut *watch;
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
    *by_state = by_state.take().map(Routes::emptied);
}
