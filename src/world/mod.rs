//! The ECS world: every vehicle is an entity, and a schedule moves them one tick at a time.

mod census;
mod clock;
mod cost;
mod crowd;
mod learners;
mod referee;
mod schedule;
mod setup;
mod snapshot;
#[cfg(test)]
mod tests;
mod trip_times;
mod workers;

use bevy_ecs::prelude::*;
use bevy_ecs::system::RunSystemOnce;

pub(crate) use clock::{Clock, Phase};
pub(crate) use crowd::Instructions;
pub(crate) use learners::{BuiltIn, DrawnAhead, Supplied};
pub(crate) use referee::{
    Clip, Findings, FlowSummary, GroupRow, HistoryRow, LinkRow, Replay, Results,
};
pub(crate) use setup::{Crowd, Detail, Feedback, Group, RuleFactory, Setup};
pub(crate) use trip_times::TripSummary;

use crate::error::Result;
use crate::persist::Mismatch;
use schedule::Fault;

pub(crate) struct Simulation {
    world: World,
    schedule: Schedule,
}

impl Simulation {
    pub fn new(setup: &Setup, detail: Detail, threads: usize) -> Self {
        let mut world = World::new();
        reserve_entities(&mut world, setup.crowd.vehicles);
        world.insert_resource(setup.clone());
        world.insert_resource(detail);
        world.insert_resource(Instructions::best());
        world.insert_resource(workers::Workers::new(threads));
        world.insert_resource(Clock::default());
        world.insert_resource(census::Census::new(setup));
        world.insert_resource(referee::History::new(setup, detail));
        world.insert_resource(referee::Camera::new(setup, detail));
        world.insert_resource(referee::Freeze::default());
        world.insert_resource(referee::Probe::default());
        learners::spawn(&mut world, setup);
        crowd::spawn(&mut world, setup);
        world.run_system_once(census::take_census).expect("its resources are in place");
        Self { world, schedule: schedule::tick() }
    }

    pub fn use_instructions(&mut self, instructions: Instructions) {
        self.world.insert_resource(instructions);
    }

    pub fn clock(&self) -> Clock {
        *self.world.resource()
    }

    /// Runs the schedule once: a tick, or a part of a long one.
    pub fn advance(&mut self) -> Result<()> {
        self.schedule.run(&mut self.world);
        self.world.get_resource::<Fault>().map_or(Ok(()), |fault| Err(fault.0.clone()))
    }

    /// To be called in [`Phase::Judging`].
    pub fn judge(&self) -> Results {
        referee::judge_run(&self.world).expect("the crowd has settled before it is judged")
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        snapshot::save(&self.world, out);
    }

    pub fn load(&mut self, bytes: &[u8]) -> Result<(), Mismatch> {
        snapshot::load(&mut self.world, bytes)
    }
}

/// bevy_ecs doubles its index of entities as it grows, and fills all of it. An empty entity beyond
/// the last that will be needed sizes it at once, and saves up to 24 bytes a vehicle.
fn reserve_entities(world: &mut World, vehicles: u64) {
    const ROOM_FOR_RESOURCES: u64 = 1024;
    if let Some(last) = Entity::from_raw_u32((vehicles + ROOM_FOR_RESOURCES) as u32) {
        world.spawn_empty_at(last).expect("a new world has no such entity");
    }
}

/// Every component of one kind, for code that only reads the world.
fn all<C: Component>(world: &World) -> Vec<&C> {
    world.try_query::<&C>().map_or_else(Vec::new, |mut query| query.iter(world).collect())
}
