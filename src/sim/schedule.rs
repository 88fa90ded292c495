//! What happens in a tick of any game, in order. Each part has the built-in systems and then a user's.

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::SingleThreadedExecutor;
use bevy_ecs::system::ScheduleSystem;

use super::clock::{
    Phase, advance_clock, during, iteration_begins, iteration_ends, learners_share, tick_ends,
    training_ends,
};
use super::crowd::{CrowdSystems, time_trips};
use super::fault::{Fault, is_sound, keep_fault};
use super::learners::{
    begin_iteration, conclude_iteration, follow_places, hand_to_crowd, has_teams, publish, run_on,
    share_knowledge, step_learners, step_teammates,
};
use super::players::{has_players, hold_meetings, publish_players};
use super::recorders::{
    close_window, freeze_policy, observe_crowd, probe_deviation, record_history, record_replay,
    retire_learners,
};
use super::vehicles::ensure_everyone_is_there;
use crate::basics::error::Result;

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
    pub fn new(crowd: CrowdSystems) -> Self {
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

        crowd.before_learning.into_iter().for_each(|systems| tick.add(Learn, systems));
        let learn =
            (step_teammates.pipe(keep_fault).run_if(has_teams), step_learners.pipe(keep_fault));
        tick.add(Learn, learn.chain().run_if(is_sound));
        crowd.after_learning.into_iter().for_each(|systems| tick.add(Learn, systems));

        let share = (share_knowledge.pipe(keep_fault), hold_meetings.run_if(has_players));
        tick.add(Share, share.chain().run_if(learners_share));
        tick.add(Move, crowd.moving);

        let settle = (time_trips, observe_crowd.pipe(close_window).pipe(keep_fault));
        let count = (
            crowd.counting,
            follow_places.run_if(not(during(Phase::Training))),
            record_replay,
            probe_deviation.pipe(keep_fault).run_if(during(Phase::Probing)),
            settle.chain().run_if(during(Phase::Settling)),
        );
        tick.add(Count, count.chain());

        let freeze = (retire_learners.pipe(keep_fault), freeze_policy.pipe(keep_fault));
        let end = (
            ensure_everyone_is_there.pipe(keep_fault),
            conclude_iteration.pipe(keep_fault),
            run_on,
            publish_players.run_if(has_players),
            publish.pipe(keep_fault),
            hand_to_crowd.pipe(keep_fault),
            record_history.pipe(keep_fault),
        );
        tick.add(EndIteration, end.chain().distributive_run_if(is_sound));
        tick.add(EndIteration, freeze.chain().distributive_run_if(is_sound).run_if(training_ends));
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
