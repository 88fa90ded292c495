//! The systems that carry the learners through an outer iteration.

use bevy_ecs::prelude::*;

use super::environment::Batch;
use super::learner::{Learner, for_all};
use crate::basics::error::{Error, Result};
use crate::basics::space::StateId;
use crate::learn::Group;
use crate::results::Feedback;
use crate::sim::census::Census;
use crate::sim::clock::{Clock, Phase};
use crate::sim::setup::Setup;
use crate::sim::vehicle::VersionedPosition;
use crate::sim::workers::Workers;

/// So many of the lead group time their trips.
const TIMED_LEARNERS: u32 = 16;

/// Roughly the nanoseconds of one learner's work on its tables, to decide whether threads pay.
pub(crate) fn table_cost(setup: &Setup, per_entry: u64) -> u64 {
    per_entry * setup.recipes[0].environments.table_size()
}

/// Freezes each learner's estimate and hands it this iteration's settings.
pub(crate) fn begin_iteration(
    mut learners: Query<&mut Learner>,
    workers: Res<Workers>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    // Earlier trips say little about the final policy, so only the last quarter is timed.
    let starts_timing = clock.iteration == setup.iterations - setup.iterations.div_ceil(4)
        && setup.game.home().is_some();
    for_all(&mut learners, &workers, table_cost(&setup, 10), |learner| {
        let stage = setup.groups[learner.group].plan.stage(clock.iteration);
        learner.environment.begin(&mut learner.own, stage, setup.steps);
        learner.agent.begin(&mut learner.own, stage);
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
    let cost = setup.recipes[0].environments.cost(clock.batch, setup.steps);
    for_all(&mut learners, &workers, cost, |learner| {
        let Some(batch) = batch(&setup, learner.group, &clock, &census, learner.counted_at) else {
            return Ok(());
        };
        learner.drive(&setup, batch)
    })
}

/// The next steps of a learner of `group`. `None` if it only follows, from its place in the crowd.
#[inline]
pub(super) fn batch<'a>(
    setup: &Setup,
    group: usize,
    clock: &Clock,
    census: &'a Census,
    counted_at: StateId,
) -> Option<Batch<'a>> {
    let is_training = clock.phase == Phase::Training;
    let is_live = !is_training || setup.groups[group].feedback == Feedback::Live;
    (is_training || !setup.recipes[group].has_place).then(|| Batch {
        steps: clock.batch,
        earlier_steps: clock.steps.saturating_sub(clock.batch),
        steps_in_iteration: setup.steps,
        census: is_live.then_some(census),
        counted_at,
    })
}

/// After training, a learner with a place in the crowd is wherever that place is.
pub(crate) fn follow_places(
    mut learners: Query<(&mut Learner, &VersionedPosition)>,
    census: Res<Census>,
) {
    for (mut learner, at) in &mut learners {
        let position = census.code.census_position(*at);
        learner.own.leave_trail(position);
        if !learner.own.states.are_finer_than_census {
            learner.own.position.0 = position.0;
        }
    }
}

/// Turns each learner's visits into its next estimate.
pub(crate) fn conclude_iteration(
    mut learners: Query<&mut Learner>,
    workers: Res<Workers>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    for_all(&mut learners, &workers, table_cost(&setup, 2), |learner| {
        let group: &Group = &setup.groups[learner.group];
        let stage = group.plan.stage(clock.iteration);
        learner.agent.end(&mut learner.own, stage);
        let intended = learner.agent.intended_visits(&learner.own, stage);
        let intended = intended.map_err(|error| learner.blame(group, error))?;
        let moves_each_step = learner.own.estimate_rate.is_some();
        learner.own.knowledge.conclude(clock.iteration, intended.as_deref(), moves_each_step);
        match learner.knowledge().first_unbounded() {
            Some(pair) => Err(divergence(learner, pair, clock.iteration)),
            None => Ok(()),
        }
    })
}

fn divergence(learner: &Learner, pair: usize, iteration: u64) -> Error {
    let describe = |pair: usize| {
        let (state, action) = learner.knowledge().space.pairs().nth(pair).unwrap_or_default();
        learner.own.states.game.describe_pair(state, action)
    };
    let cause = match learner.environment.unbounded_reward() {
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
