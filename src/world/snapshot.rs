//! Saves everything in a world that changes, between two runs of the schedule.

use bevy_ecs::prelude::*;

use super::census::Census;
use super::crowd::{CrowdTrips, Editions, Position, Tally, TripTimer};
use super::learners::{Communication, Learner, Published};
use super::referee::{Camera, Freeze, History, Probe};
use super::{Clock, Phase, Setup, all};
use crate::persist::{Mismatch, Persist, put, take};
use crate::policy::uniform_policy;

/// Entities are taken in the order of their tables, which is the order in which they were spawned.
pub(super) fn save(world: &World, out: &mut Vec<u8>) {
    put(world.resource::<Clock>(), out);
    put(&world.resource::<Communication>().0, out);
    put(&world.resource::<CrowdTrips>().0, out);
    world.resource::<Census>().save(out);
    world.resource::<Editions>().save(out);
    world.resource::<Published>().save(out);
    world.resource::<History>().save(out);
    world.resource::<Camera>().save(out);
    world.resource::<Freeze>().save(out);
    world.resource::<Probe>().save(out);
    all::<Learner>(world).into_iter().for_each(|learner| learner.save(out));
    all::<TripTimer>(world).into_iter().for_each(|timer| put(timer, out));
    if let Some(mut positions) = world.try_query::<&Position>() {
        positions.iter(world).for_each(|position| out.extend(position.0.to_le_bytes()));
    }
}

/// `world` is new, and built from the same scenario as the saved one.
pub(super) fn load(world: &mut World, mut bytes: &[u8]) -> Result<(), Mismatch> {
    let (input, setup) = (&mut bytes, world.resource::<Setup>().clone());
    let clock: Clock = take(input)?;
    world.insert_resource(clock);
    world.insert_resource(Communication(take(input)?));
    world.insert_resource(CrowdTrips(take(input)?));
    world.resource_mut::<Census>().load(input)?;
    world.resource_mut::<Editions>().load(input)?;
    world.resource_mut::<Published>().load(input)?;
    world.resource_mut::<History>().load(input)?;
    world.resource_mut::<Camera>().load(input)?;
    world.resource_mut::<Freeze>().load(input)?;
    world.resource_mut::<Probe>().load(input)?;
    let placeholder = uniform_policy(&setup.model.space);
    for mut learner in world.query::<&mut Learner>().iter_mut(world) {
        if clock.phase != Phase::Training {
            learner.retire(&placeholder);
        }
        learner.load(input)?;
        let group = &setup.groups[learner.group];
        learner.adopt_estimate(group);
    }
    for mut timer in world.query::<&mut TripTimer>().iter_mut(world) {
        *timer = take(input)?;
    }
    let (mut words, positions) =
        (input.as_chunks::<4>().0.iter(), world.resource::<Tally>().positions);
    for mut position in world.query::<&mut Position>().iter_mut(world) {
        let word = words.next().map(|word| u32::from_le_bytes(*word));
        position.0 = word.filter(|word| (*word as usize) < positions).ok_or(Mismatch)?;
    }
    if input.len() as u64 == 4 * setup.followers() { Ok(()) } else { Err(Mismatch) }
}
