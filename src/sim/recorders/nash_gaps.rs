//! The Nash gap of each player: what its best deviation from its own final policy gains in the real crowd.

use bevy_ecs::prelude::*;
use hdrhistogram::Histogram;

use crate::basics::space::PopulationId;
use crate::results::NashGap;
use crate::sim::learners::{join, members};
use crate::sim::players;
use crate::sim::setup::Setup;

const QUANTILES: [f64; 11] = [0.0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 1.0];
/// The histogram has whole numbers, of which the largest gap is this.
const PARTS: f64 = 1e9;
/// Each player takes a solve. So many of a population are measured, or fewer where that would cost
/// more than the next figure, in steps of a learner.
const MOST_MEASURED: f64 = 1000.0;
const BUDGET: f64 = 2e7;
const FEWEST_MEASURED: f64 = 16.0;

/// The final policies of some of a group's learners in one population, evenly spaced by number. Each is
/// by pair, with zeros for other populations.
pub(crate) fn final_policies(
    world: &World,
    group: usize,
    population: PopulationId,
) -> Box<dyn Iterator<Item = Vec<f64>> + '_> {
    let setup = world.resource::<Setup>();
    let most =
        (BUDGET / setup.referee.assessment_cost()).clamp(FEWEST_MEASURED, MOST_MEASURED) as usize;
    if setup.groups[group].is_of_players {
        return Box::new(players::own_policies(world, group, population, most));
    }
    let mut learners = members(world, group);
    learners.retain(|learner| learner.population == population);
    let spacing = learners.len().div_ceil(most).max(1);
    Box::new(learners.into_iter().step_by(spacing).filter_map(|learner| {
        Some(join([(learner, learner.agent.frozen_policy()?.chances())].into_iter()))
    }))
}

/// The whole group's, and then each named population's. `gaps` are by population. It is empty if any
/// population has none, or one that is no number.
pub(super) fn summaries(setup: &Setup, gaps: &[Vec<f64>]) -> Vec<NashGap> {
    if gaps.is_empty()
        || gaps.iter().any(|own| own.is_empty() || !own.iter().all(|gap| gap.is_finite()))
    {
        return Vec::new();
    }
    let weighted: Vec<(&[f64], f64)> = gaps
        .iter()
        .map(Vec::as_slice)
        .zip(setup.game.population_shares().iter().copied())
        .collect();
    let names = setup.game.layers().map_or(&[][..], |layers| layers.population_names());
    let own = names
        .iter()
        .zip(gaps)
        .map(|(name, gaps)| NashGap { population: Some(name.clone()), ..summary(&[(gaps, 1.0)]) });
    [summary(&weighted)].into_iter().chain(own).collect()
}

/// Each sample comes with the share of all players that it stands for.
fn summary(samples: &[(&[f64], f64)]) -> NashGap {
    let largest = samples
        .iter()
        .flat_map(|(gaps, _)| *gaps)
        .fold(f64::MIN_POSITIVE, |most, gap| most.max(*gap));
    let mut histogram =
        Histogram::<u64>::new_with_bounds(1, PARTS as u64, 3).expect("the bounds are valid");
    let mut mean = 0.0;
    for (gaps, share) in samples {
        let weight = share / gaps.len() as f64;
        for gap in gaps.iter().map(|gap| gap.max(0.0)) {
            mean += weight * gap;
            histogram.saturating_record_n(
                (gap / largest * PARTS).round() as u64,
                (weight * 1e12).ceil() as u64,
            );
        }
    }
    let quantile = |share: f64| {
        (share, (histogram.value_at_quantile(share) as f64 / PARTS).min(1.0) * largest)
    };
    NashGap {
        population: None,
        mean,
        players: samples.iter().map(|(gaps, _)| gaps.len() as u64).sum(),
        quantiles: QUANTILES.map(quantile).into(),
    }
}
