//! Freezes the policy, and averages the crowd's census over windows that double in length, until two in
//! a row agree. With a horizon, a window is a whole number of episodes.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::crowd::{CrowdCount, Members, line_up};
use super::shared::{Arena, Published};
use crate::basics::error::Result;
use crate::episodes::exact::{Gauge, Problem};
use crate::referee::Settled;
use crate::sim::{Census, Clock, Phase, Setup, Workers};

/// In episodes, and in a stationary game's ticks.
const FIRST_EPISODES: u64 = 8;
const FIRST_TICKS: u64 = 64;

#[derive(Resource, Default, Serialize, Deserialize)]
pub(super) struct Windows {
    ticks: u64,
    length: u64,
    end: u64,
    /// By pair.
    sums: Vec<f64>,
    previous: Option<Vec<f64>>,
    /// Between the last two.
    pub gap: f64,
    pub settled: Option<Settled>,
}

/// An episode that began under an earlier policy is given up.
pub(super) fn freeze_policy(
    mut members: Members,
    (mut windows, mut count): (ResMut<Windows>, ResMut<CrowdCount>),
    (mut census, mut clock): (ResMut<Census>, ResMut<Clock>),
    (arena, workers, setup): (Res<Arena>, Res<Workers>, Res<Setup>),
) {
    let (layers, mut first) = (&arena.model.layers, FIRST_TICKS);
    let times = layers.time_count() as u64;
    if layers.horizon().is_some() {
        line_up(&mut members, &arena, &workers, setup.seed, 2 * clock.tick + 1);
        count.time = 0;
        census.counts.fill(0.0);
        first = FIRST_EPISODES;
    }
    let rounds = setup.crowd.settling_ticks / times;
    let length = if rounds < 3 * first { rounds } else { first } * times;
    *windows =
        Windows { length, end: length, sums: vec![0.0; count.flows.len()], ..Windows::default() };
    clock.phase = Phase::Settling;
}

pub(super) fn await_settling(
    (windows, mut clock): (ResMut<Windows>, ResMut<Clock>),
    (arena, count, published): (Res<Arena>, Res<CrowdCount>, Res<Published>),
    setup: Res<Setup>,
) -> Result<()> {
    let (windows, model, gauge) = (windows.into_inner(), &*arena.model, Gauge(&arena.model));
    model.pairs_at(count.acted_at).for_each(|pair| windows.sums[pair] += count.flows[pair]);
    windows.ticks += 1;
    if windows.ticks < windows.end {
        return Ok(());
    }
    let times = model.layers.time_count() as u64;
    let rounds = (windows.length / times) as f64;
    let flows: Vec<f64> = windows.sums.iter_mut().map(|sum| std::mem::take(sum) / rounds).collect();
    let shares = gauge.shares(&flows);
    let previous = windows.previous.replace(shares.clone());
    windows.gap = previous.map_or(1.0, |previous| gauge.distance(&previous, &shares));

    let mut is_steady = windows.gap <= setup.tolerances.crowd / 5.0;
    let has_episodes = model.layers.horizon().is_some();
    if is_steady && !has_episodes {
        // A slow drift looks steady, so the crowd must also be near where its policy leads from here.
        let origin = model.masses(&flows);
        let course =
            Problem { origin: &origin, ..Problem::of(model, &setup) }.follow(&published.0, None)?;
        is_steady =
            gauge.distance(&gauge.shares(&course.flows), &shares) <= setup.tolerances.crowd / 4.0;
    }
    let left = (setup.crowd.settling_ticks - windows.ticks) / times * times;
    if is_steady || left == 0 {
        // Episodes owe nothing to each other, so too few of them are noise and no drift.
        let (ticks, window, is_settled) =
            (windows.ticks, windows.length, is_steady || has_episodes);
        windows.settled = Some(Settled { population: flows, ticks, window, is_settled });
        clock.phase = Phase::Judging;
        return Ok(());
    }
    // The last window takes all that is left, so that it is never a short one.
    windows.length = if left < 4 * windows.length { left } else { 2 * windows.length };
    windows.end += windows.length;
    Ok(())
}
