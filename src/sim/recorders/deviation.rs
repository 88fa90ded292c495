//! The finite game: what one vehicle gains by deviating in this very crowd.
//!
//! The deviator sees only its own state, and the others do not react to it. It therefore faces the
//! rewards and moves of the live census, with itself counted in, averaged over time. Its best
//! policy is fitted on one stretch of the settled run and valued on later ones, because valuing it
//! on the same stretch would count luck as gain.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::freeze::Freeze;
use crate::basics::policy::Operator;
use crate::basics::statistics::Interval;
use crate::game::{Model, Population};
use crate::referee::exact::Mdp;
use crate::sim::census::Census;
use crate::sim::crowd::Vehicle;
use crate::sim::learners::{Learner, Published};
use crate::sim::setup::Setup;
use crate::sim::{Clock, Phase};

/// The fitting stretch is as long as this many valuing ones.
const FITTING: u64 = 8;
const VALUING: usize = 16;
const SAMPLES_PER_STRETCH: u64 = 256;

#[derive(Resource, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Probe {
    ticks_per_sample: u64,
    sums: Sums,
    deviation: Option<Vec<f64>>,
    gains: Vec<f64>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Sums {
    samples: u64,
    rewards: Vec<f64>,
    kernel: Vec<f64>,
}

impl Sums {
    fn mean<'a>(self, model: &'a Model) -> Mdp<'a> {
        let mean = |sums: Vec<f64>| {
            sums.into_iter().map(|sum| sum / self.samples as f64).collect::<Vec<f64>>()
        };
        let kernel = if self.kernel.is_empty() {
            model.kernel(&model.start)
        } else {
            mean(self.kernel).into()
        };
        Mdp { model, rewards: mean(self.rewards), kernel }
    }
}

impl Probe {
    /// `window` is the stretch over which the census was found steady.
    pub fn start(&mut self, window: u64) {
        self.ticks_per_sample = (window / 4 / SAMPLES_PER_STRETCH).clamp(1, 256);
    }

    pub fn gain(&self) -> Option<Interval> {
        Interval::of(&self.gains)
    }
}

pub(crate) fn probe_deviation(
    (mut probe, mut clock): (ResMut<Probe>, ResMut<Clock>),
    learners: Query<(&Vehicle, &Learner)>,
    (published, census, freeze, setup): (Res<Published>, Res<Census>, Res<Freeze>, Res<Setup>),
) {
    let deviator = learners
        .iter()
        .find(|(vehicle, _)| vehicle.0 == 0)
        .filter(|_| clock.tick.is_multiple_of(probe.ticks_per_sample));
    let (Some((_, deviator)), Some(settled)) = (deviator, &freeze.settled) else { return };
    let (model, sums) = (&*setup.model, &mut probe.sums);
    let motion_varies = model.game.motion_reads_population();
    sums.rewards.resize(model.space.pair_count(), 0.0);
    sums.kernel.resize(if motion_varies { model.successors.len() } else { 0 }, 0.0);
    sums.samples += 1;
    let mut next = Vec::new();
    for ((state, action), reward) in model.space.pairs().zip(&mut sums.rewards) {
        let population = Population::scaled(&census.counts, 1.0 / census.vehicles)
            .with_one_moved(deviator.counted_at, state);
        *reward += model.game.reward(state, action, population);
        if motion_varies {
            model.game.transitions(state, action, population, &mut next);
        }
    }
    sums.kernel.iter_mut().zip(next).for_each(|(sum, (_, chance))| *sum += chance);

    if probe.sums.samples
        < SAMPLES_PER_STRETCH * if probe.deviation.is_none() { FITTING } else { 1 }
    {
        return;
    }
    let mdp = std::mem::take(&mut probe.sums).mean(model);
    let Some(deviation) = &probe.deviation else {
        probe.deviation = Some(
            Operator::GREEDY.policy(&model.space, &mdp.action_values(&mdp.solve(Operator::GREEDY))),
        );
        return;
    };
    let value = |policy| {
        mdp.evaluate(policy)
            .iter()
            .zip(&settled.population)
            .map(|(value, mass)| value * mass)
            .sum::<f64>()
    };
    let gain = value(deviation) - value(&published.groups[0].policy);
    probe.gains.push(gain);
    if probe.gains.len() == VALUING {
        clock.phase = Phase::Judging;
    }
}
