//! The finite game: what one vehicle gains by deviating in this very crowd.
//!
//! The deviator sees only its own state, and the others do not react to it. It therefore faces the
//! rewards and moves of the live census, with itself counted in, averaged over time. Its best
//! policy is fitted on one stretch of the settled run and valued on later ones, because valuing it
//! on the same stretch would count luck as gain.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::freeze::Freeze;
use crate::basics::error::Result;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::statistics::Interval;
use crate::referee::Settling;
use crate::sim::clock::{Clock, Phase};
use crate::sim::finite_game::{SAMPLES_PER_STRETCH, Sums};
use crate::sim::setup::Setup;

/// The fitting stretch is as long as this many valuing ones.
const FITTING: u64 = 8;
const VALUING: usize = 16;

#[derive(Resource, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Probe {
    ticks_per_sample: u64,
    sums: Sums,
    deviation: Option<Vec<f64>>,
    gains: Vec<f64>,
}

impl Probe {
    /// `window` is the stretch over which the census was found steady.
    pub(super) fn start(&mut self, window: u64, has_episodes: bool) {
        let spaced = (window / 4 / SAMPLES_PER_STRETCH).clamp(1, 256);
        self.ticks_per_sample = if has_episodes { 1 } else { spaced };
    }

    pub(super) fn gain(&self) -> Option<Interval> {
        Interval::of(&self.gains)
    }

    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("probe", self)?;
        out.put("probed_moves", &self.sums.moves)
    }

    pub fn restore(saved: StateReader<'_>) -> Result<Self> {
        let mut probe: Self = saved.get_or_default("probe")?;
        probe.sums.moves = saved.get_or_default("probed_moves")?;
        Ok(probe)
    }

    fn take_sample(&mut self, world: &World) -> Result<()> {
        let setup = world.resource::<Setup>();
        let game = &*setup.finite_game;
        game.sample(world, &mut self.sums)?;
        self.sums.samples += 1;
        let stretches = if self.deviation.is_none() { FITTING } else { 1 };
        if self.sums.samples < stretches * game.samples_per_stretch(setup.vehicles) {
            return Ok(());
        }
        let sums = std::mem::take(&mut self.sums);
        let settled = world.resource::<Freeze>().settling.as_ref().and_then(Settling::last_window);
        match &self.deviation {
            None => self.deviation = Some(game.fit(world, sums)?),
            Some(deviation) => {
                self.gains.push(game.gain(world, sums, deviation, settled.unwrap_or_default())?)
            }
        }
        Ok(())
    }
}

pub(crate) fn probe_deviation(world: &mut World) -> Result<()> {
    let tick = world.resource::<Clock>().tick;
    if !tick.is_multiple_of(world.resource::<Probe>().ticks_per_sample) {
        return Ok(());
    }
    let mut probe = std::mem::take(&mut *world.resource_mut::<Probe>());
    probe.take_sample(world)?;
    if probe.gains.len() == VALUING {
        world.resource_mut::<Clock>().phase = Phase::Judging;
    }
    *world.resource_mut::<Probe>() = probe;
    Ok(())
}
