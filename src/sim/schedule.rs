//! What happens in a tick, in order.

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::SingleThreadedExecutor;
use bevy_ecs::system::ScheduleSystem;

use super::clock::{
    Phase, advance_clock, during, iteration_begins, iteration_ends, learners_share, tick_ends,
    training_ends,
};
use super::counting::{ensure_everyone_is_there, take_census};
use super::crowd::{steer_crowd, step_crowd, time_trips};
use super::learners::{
    begin_iteration, conclude_iteration, publish_policy, share_knowledge, step_learners,
};
use super::recorders::{
    await_settling, freeze_policy, probe_deviation, record_history, record_replay,
};
use crate::basics::error::{Error, Result};

/// The parts of a tick, in order. A system that you add to one runs after the built-in ones there,
/// and whenever they do.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TickSet {
    /// In the first tick of an outer iteration: each learner freezes its estimate.
    BeginIteration,
    /// The learners take a batch of steps. A long tick has several batches.
    Learn,
    /// Once a tick: learners that are due to meet exchange what they know.
    Share,
    /// Once a tick: every follower draws its move.
    Move,
    /// Once a tick: the [`Census`](super::Census) is taken.
    Count,
    /// In the last tick of an outer iteration: visits become the next estimate, and the policy is
    /// published.
    EndIteration,
}

/// Within a [`TickSet`]: the built-in systems come first, and then each addition in turn.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Turn(TickSet, usize);

pub(super) struct TickSchedule {
    schedule: Schedule,
    additions: Vec<TickSet>,
}

impl TickSchedule {
    pub fn new() -> Self {
        use TickSet::{BeginIteration, Count, EndIteration, Learn, Move, Share};
        let mut schedule = Schedule::default();
        // Systems use threads within themselves. The multi-threaded executor would cost more per
        // tick than a small crowd does.
        schedule.set_executor(SingleThreadedExecutor::new());
        schedule.configure_sets(
            (
                BeginIteration.run_if(iteration_begins),
                Learn,
                Share.run_if(tick_ends),
                Move.run_if(tick_ends),
                Count.run_if(tick_ends),
                EndIteration.run_if(iteration_ends),
            )
                .chain(),
        );
        schedule.add_systems(advance_clock.before(BeginIteration));

        let mut tick = Self { schedule, additions: Vec::new() };
        tick.add(BeginIteration, begin_iteration.pipe(keep_fault));
        tick.add(Learn, step_learners.pipe(keep_fault));
        tick.add(Share, share_knowledge.pipe(keep_fault).run_if(learners_share));
        tick.add(Move, (steer_crowd, step_crowd).chain());
        tick.add(
            Count,
            (
                take_census,
                record_replay,
                probe_deviation.run_if(during(Phase::Probing)),
                (time_trips, await_settling).chain().run_if(during(Phase::Settling)),
            )
                .chain(),
        );
        tick.add(
            EndIteration,
            (
                ensure_everyone_is_there.pipe(keep_fault),
                conclude_iteration.pipe(keep_fault).run_if(is_sound),
                publish_policy.pipe(keep_fault).run_if(is_sound),
                record_history.pipe(keep_fault).run_if(is_sound),
                freeze_policy.pipe(keep_fault).run_if(is_sound).run_if(training_ends),
            )
                .chain(),
        );
        tick
    }

    pub fn add<M>(&mut self, set: TickSet, systems: impl IntoScheduleConfigs<ScheduleSystem, M>) {
        let turn = self.additions.iter().filter(|earlier| **earlier == set).count();
        self.additions.push(set);
        self.schedule.configure_sets(Turn(set, turn).in_set(set));
        if let Some(previous) = turn.checked_sub(1) {
            self.schedule.configure_sets(Turn(set, turn).after(Turn(set, previous)));
        }
        self.schedule.add_systems(systems.in_set(Turn(set, turn)));
    }

    /// A tick, or a part of a long one.
    pub fn run(&mut self, world: &mut World) -> Result<()> {
        world.resource::<Fault>().check()?;
        self.schedule.run(world);
        world.resource::<Fault>().check()
    }
}

/// Why the run cannot go on, if it cannot.
#[derive(Resource, Default)]
pub(super) struct Fault(Option<Error>);

impl Fault {
    pub fn check(&self) -> Result<()> {
        self.0.clone().map_or(Ok(()), Err)
    }
}

fn keep_fault(In(outcome): In<Result<()>>, mut fault: ResMut<Fault>) {
    if let Err(error) = outcome {
        fault.0.get_or_insert(error);
    }
}

fn is_sound(fault: Res<Fault>) -> bool {
    fault.0.is_none()
}
