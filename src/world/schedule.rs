//! What happens in a tick, in order.

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::{LogLevel, ScheduleBuildSettings, SingleThreadedExecutor};

use super::Phase;
use super::census::take_census;
use super::clock::{
    advance_clock, during, iteration_begins, iteration_ends, learners_share, tick_ends,
    training_ends,
};
use super::crowd::{steer_crowd, step_crowd, time_trips};
use super::learners::{
    begin_iteration, conclude_iteration, publish_policy, share_knowledge, start_trip_clocks,
    step_learners,
};
use super::referee::{await_settling, film_crowd, freeze_policy, probe_deviation, record_history};
use crate::error::{Error, Result};

pub(super) fn tick() -> Schedule {
    in_order((
        advance_clock,
        (begin_iteration, start_trip_clocks).chain().run_if(iteration_begins),
        step_learners,
        (
            share_knowledge.pipe(keep_fault).run_if(learners_share),
            steer_crowd,
            step_crowd,
            take_census,
            film_crowd,
        )
            .chain()
            .run_if(tick_ends),
        probe_deviation.run_if(during(Phase::Probing)),
        (time_trips, await_settling).chain().run_if(during(Phase::Settling)),
        (
            conclude_iteration.pipe(keep_fault),
            (publish_policy, record_history.pipe(keep_fault), freeze_policy.run_if(training_ends))
                .chain()
                .run_if(not(resource_exists::<Fault>)),
        )
            .chain()
            .run_if(iteration_ends),
    ))
}

/// Systems run one after another, and use threads within themselves. The multi-threaded executor
/// would cost more per tick than a small crowd does.
fn in_order<M>(systems: impl IntoScheduleConfigs<bevy_ecs::system::ScheduleSystem, M>) -> Schedule {
    let mut schedule = Schedule::default();
    schedule.set_executor(SingleThreadedExecutor::new());
    schedule.set_build_settings(ScheduleBuildSettings {
        ambiguity_detection: LogLevel::Error,
        ..Default::default()
    });
    schedule.add_systems(systems.chain());
    schedule
}

/// Why the run cannot go on.
#[derive(Resource)]
pub(super) struct Fault(pub Error);

fn keep_fault(In(outcome): In<Result<()>>, mut commands: Commands) {
    if let Err(error) = outcome {
        commands.insert_resource(Fault(error));
    }
}
