//! The systems that carry the learners through an outer iteration.

use bevy_ecs::prelude::*;

use super::learner::{Learner, for_all};
use super::stepping::PopulationSource;
use crate::basics::error::{Error, Result};
use crate::basics::space::StateId;
use crate::game::{Model, Moves};
use crate::learn::Group;
use crate::results::Feedback;
use crate::sim::census::Census;
use crate::sim::clock::{Clock, Phase};
use crate::sim::setup::Setup;
use crate::sim::workers::Workers;

/// So many of the lead group time their trips.
const TIMED_LEARNERS: u32 = 16;
/// A rough cost in nanoseconds, to decide whether threads pay.
const STEP_COST: u64 = 15;

/// Freezes each learner's estimate and hands it this iteration's settings.
pub(crate) fn begin_iteration(
    mut learners: Query<&mut Learner>,
    workers: Res<Workers>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    // Earlier trips say little about the final policy, so only the last quarter is timed.
    let starts_timing = clock.iteration == setup.iterations - setup.iterations.div_ceil(4);
    for_all(&mut learners, &workers, 10 * setup.model.space.pair_count() as u64, |learner| {
        let group = &setup.groups[learner.group];
        learner.adopt_estimate(group);
        learner.driver.begin(&mut learner.own, group.plan.stage(clock.iteration));
        if starts_timing && learner.vehicle.0 < TIMED_LEARNERS && learner.group == 0 {
            learner.own.trips = Some(Box::default());
        }
        Ok(())
    })
}

pub(crate) fn step_learners(
    mut learners: Query<&mut Learner>,
    workers: Res<Workers>,
    census: Res<Census>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    for_all(&mut learners, &workers, STEP_COST * (clock.batch + 4), |learner| {
        let Learner { group, driver, own, counted_at, rewards, moves, .. } = learner;
        let group = &setup.groups[*group];
        let source = population_source(group, &clock, &census, *counted_at, rewards, moves);
        driver
            .drive(own, &setup.model, source, clock.batch)
            .map_err(|error| learner.blame(group, error))
    })
}

/// Where the next steps of a learner of `group` get their population from.
#[inline]
pub(super) fn population_source<'a>(
    group: &Group,
    clock: &Clock,
    census: &'a Census,
    counted_at: StateId,
    rewards: &'a [f64],
    moves: &'a Moves,
) -> PopulationSource<'a> {
    if group.feedback == Feedback::Live || clock.phase != Phase::Training {
        PopulationSource::Live {
            counts: &census.counts,
            vehicles: census.vehicles,
            counted_at,
            moves,
        }
    } else if group.estimate_rate.is_some() {
        PopulationSource::Running { moves }
    } else {
        PopulationSource::Frozen { rewards, moves }
    }
}

/// Turns each learner's visits into its next estimate.
pub(crate) fn conclude_iteration(
    mut learners: Query<&mut Learner>,
    workers: Res<Workers>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    for_all(&mut learners, &workers, 2 * setup.model.space.pair_count() as u64, |learner| {
        learner.driver.end();
        let group = &setup.groups[learner.group];
        let stage = group.plan.stage(clock.iteration);
        let intended = learner.driver.intended_visits(&setup.model, &learner.own.knowledge, stage);
        let intended = intended.map_err(|error| learner.blame(group, error))?;
        learner.own.conclude(clock.iteration, intended.as_deref());
        match learner.knowledge().first_unbounded() {
            Some(pair) => Err(divergence(&setup.model, learner, pair, clock.iteration)),
            None => Ok(()),
        }
    })
}

fn divergence(model: &Model, learner: &Learner, pair: usize, iteration: u64) -> Error {
    let describe = |pair: usize| {
        let (state, action) = model.space.pairs().nth(pair).unwrap_or_default();
        model.describe_pair(state, action)
    };
    let cause = match learner.rewards.iter().position(|reward| !reward.is_finite()) {
        Some(pair) => {
            format!("the reward of {} is not finite under the learner's estimate", describe(pair))
        }
        None => "look for a reward that is not finite, or lower the step size".into(),
    };
    let value = learner.knowledge().q[pair];
    let message = format!(
        "Q has diverged in iteration {}: {} has the value {value:e}",
        iteration + 1,
        describe(pair)
    );
    Error::input(message).with_help(cause)
}
