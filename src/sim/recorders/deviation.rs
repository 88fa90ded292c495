//! The finite game: what one vehicle gains by deviating in this very crowd.
//!
//! The deviator sees only its own state, and the others do not react to it. It therefore faces the
//! rewards and moves of the live census, with itself counted in, averaged over time. Its best
//! policy is fitted on one stretch of the settled run and valued on later ones, because valuing it
//! on the same stretch would count luck as gain.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::freeze::Freeze;
use super::nash_gaps::summaries;
use crate::basics::error::Result;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::StateId;
use crate::basics::statistics::Interval;
use crate::referee::exact::dot;
use crate::referee::{Gains, Settling};
use crate::results::NashGap;
use crate::sim::census::Census;
use crate::sim::clock::{Clock, Phase};
use crate::sim::entities::misfit;
use crate::sim::finite_game::{SAMPLES_PER_STRETCH, Sums};
use crate::sim::learners::first_learner;
use crate::sim::players::PlayerCrowd;
use crate::sim::setup::Setup;
use crate::sim::vehicle::{Sampled, Vehicle, VersionedPosition};

/// The fitting stretch is as long as this many valuing ones.
const FITTING: u64 = 8;
const VALUING: usize = 16;
const SMALL_CROWD: u64 = 100;

/// By group. It is empty until the crowd has settled.
#[derive(Resource, Debug, Default)]
pub(crate) struct Probes(Vec<Probe>);

#[derive(Debug, Default, Serialize, Deserialize)]
struct Probe {
    ticks_per_sample: u64,
    sums: Sums,
    deviation: Option<Vec<f64>>,
    /// By stretch: the mean over the populations, and each one's. The second is saved apart, as earlier
    /// formats had none.
    gains: Vec<f64>,
    #[serde(skip)]
    by_population: Vec<Vec<f64>>,
    /// Likewise saved apart.
    #[serde(skip)]
    nash_gaps: Vec<NashGap>,
}

impl Probes {
    /// `window` is the stretch over which the census was found steady.
    pub(super) fn start(&mut self, groups: usize, window: u64, has_episodes: bool) {
        let spaced = (window / 4 / SAMPLES_PER_STRETCH).clamp(1, 256);
        let ticks_per_sample = if has_episodes { 1 } else { spaced };
        self.0 = (0..groups).map(|_| Probe { ticks_per_sample, ..Probe::default() }).collect();
    }

    pub fn gains(&self, group: usize) -> Gains {
        let Some(Probe { gains, by_population, nash_gaps, .. }) = self.0.get(group) else {
            return Gains::default();
        };
        let of = |population: usize| {
            Interval::of(
                &by_population.iter().map(|stretch| stretch[population]).collect::<Vec<_>>(),
            )
        };
        let exact =
            nash_gaps.first().filter(|_| gains.is_empty()).map(|gap| Interval::exact(gap.mean));
        Gains {
            nash_gaps: nash_gaps.clone(),
            overall: Interval::of(gains).or(exact),
            by_population: (0..by_population.first().map_or(0, Vec::len)).map(of).collect(),
        }
    }

    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        let Some((lead, rivals)) = self.0.split_first() else { return Ok(()) };
        lead.save(out)?;
        rivals.iter().try_for_each(|probe| out.part("rival_probe", |out| probe.save(out)))
    }

    pub fn restore(saved: StateReader<'_>) -> Result<Self> {
        let all = [saved]
            .into_iter()
            .chain(saved.parts("rival_probe"))
            .filter(|saved| saved.has("probe"));
        all.map(Probe::restore).collect::<Result<_>>().map(Self)
    }
}

impl Probe {
    fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("probe", self)?;
        out.put("probed_moves", &self.sums.moves)?;
        out.put("nash_gaps", &self.nash_gaps)?;
        out.put("probed_populations", &self.by_population)
    }

    fn restore(saved: StateReader<'_>) -> Result<Self> {
        let mut probe: Self = saved.get("probe")?;
        probe.sums.moves = saved.get_or_default("probed_moves")?;
        probe.by_population = saved.get_or_default("probed_populations")?;
        probe.nash_gaps = saved.get_or_default("nash_gaps")?;
        Ok(probe)
    }

    fn take_sample(&mut self, world: &World, group: usize) -> Result<()> {
        let setup = world.resource::<Setup>();
        let game = &*setup.finite_game;
        game.sample(world, group, &mut self.sums)?;
        self.sums.samples += 1;
        let stretches = if self.deviation.is_none() { FITTING } else { 1 };
        if self.sums.samples < stretches * samples_per_stretch(setup) {
            return Ok(());
        }
        let sums = std::mem::take(&mut self.sums);
        let settled = world
            .resource::<Freeze>()
            .settling
            .as_ref()
            .and_then(Settling::last_window)
            .unwrap_or_default();
        let Some(deviation) = &self.deviation else {
            let deviation = self.deviation.insert(game.fit(world, &sums)?);
            if setup.is_n_player || game.is_exact() {
                self.nash_gaps =
                    summaries(setup, &game.nash_gaps(world, group, &sums, deviation, settled)?);
            }
            return Ok(());
        };
        let gains = game.gain(world, group, sums, deviation, settled)?;
        if !gains.is_empty() {
            self.gains.push(dot(&gains, setup.game.population_shares()));
            self.by_population.push(gains);
        }
        Ok(())
    }
}

/// An N-player game is always measured, and its census is the less noisy the larger it is.
fn samples_per_stretch(setup: &Setup) -> u64 {
    let usual = setup.finite_game.samples_per_stretch(setup.vehicles);
    let fewer =
        if setup.is_n_player { (setup.vehicles / SMALL_CROWD).isqrt().clamp(1, 16) } else { 1 };
    usual.div_ceil(fewer).next_multiple_of(setup.game.episode_ticks().unwrap_or(1))
}

pub(crate) fn probe_deviation(world: &mut World) -> Result<()> {
    let tick = world.resource::<Clock>().tick;
    let mut probes = std::mem::take(&mut *world.resource_mut::<Probes>());
    for (group, probe) in probes.0.iter_mut().enumerate() {
        if tick.is_multiple_of(probe.ticks_per_sample) {
            probe.take_sample(world, group)?;
        }
    }
    let is_exact = world.resource::<Setup>().finite_game.is_exact();
    if probes
        .0
        .first()
        .is_none_or(|lead| lead.gains.len() == VALUING || is_exact && lead.deviation.is_some())
    {
        world.resource_mut::<Clock>().phase = Phase::Judging;
    }
    *world.resource_mut::<Probes>() = probes;
    Ok(())
}

/// Where the census has the vehicle whose place the deviator takes: the group's first learner, or in a
/// crowd with no learners the first follower.
pub(crate) fn deviator(world: &World, group: usize) -> Result<StateId> {
    let code = world.resource::<Census>().code;
    if let Some(player) = world.resource::<PlayerCrowd>().first_of(group) {
        return Ok(code.census_position(*world.get(player).ok_or_else(misfit)?));
    }
    let Some(learner) = first_learner(world, group) else {
        let mut sampled = world
            .try_query_filtered::<(&Vehicle, &VersionedPosition), With<Sampled>>()
            .ok_or_else(misfit)?;
        let first = sampled.iter(world).find(|(vehicle, _)| vehicle.0 == 0).ok_or_else(misfit)?;
        return Ok(code.census_position(*first.1));
    };
    let place = world.get::<VersionedPosition>(learner.0);
    Ok(place.map_or(learner.1.counted_at, |place| code.census_position(*place)))
}
