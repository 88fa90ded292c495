//! The parts of a tick in order, each with the world's own systems and then a user's.

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::SingleThreadedExecutor;
use bevy_ecs::system::ScheduleSystem;

use super::clock::{advance_clock, iteration_begins, iteration_ends, tick_ends};
use super::fault::Fault;
use super::kind::WorldKind;
use super::tick_set::TickSet;
use crate::basics::error::Result;

/// Within a [`TickSet`]: the built-in systems come first, and then each addition in turn.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Turn(TickSet, usize);

pub(super) struct TickSchedule {
    schedule: Schedule,
    additions: Vec<TickSet>,
}

impl TickSchedule {
    pub fn new(kind: &dyn WorldKind) -> Self {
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
        kind.systems().into_iter().for_each(|(set, systems)| tick.add(set, systems));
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
