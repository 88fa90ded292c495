//! Saves the state of a world between two runs of the schedule. What follows from that state, such
//! as the census and every sampler's tables, is worked out again.

use bevy_ecs::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::census::Census;
use super::clock::Clock;
use super::crowd::{CrowdTrips, PolicyVersions, Tally, TripTimer, VersionedPosition};
use super::entities::all;
use super::learners::{Communication, Published, in_order};
use super::recorders::{Freeze, History, Probe, ReplayRecorder};
use super::setup::Setup;
use super::{Learner, Vehicle};
use crate::basics::error::{Error, Result};
use crate::basics::saved::{StateReader, StateWriter};

/// A user's resource that checkpoints keep.
pub(super) struct KeptResource {
    name: String,
    save: fn(&World, &str, &mut StateWriter) -> Result<()>,
    restore: fn(&mut World, &str, StateReader<'_>) -> Result<()>,
}

impl KeptResource {
    pub fn new<R: Resource + Serialize + DeserializeOwned>(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            save: |world, name, out| out.put(name, &world.get_resource::<R>()),
            restore: |world, name, saved| {
                saved
                    .get::<Option<R>>(name)?
                    .into_iter()
                    .for_each(|kept| world.insert_resource(kept));
                Ok(())
            },
        }
    }

    pub fn restore(&self, world: &mut World, saved: StateReader<'_>) -> Result<()> {
        (self.restore)(world, &self.name, saved)
    }
}

/// The users' resources in the checkpoint that a world was restored from.
#[derive(Resource, Default)]
pub(super) struct SavedResources(pub Vec<u8>);

pub(super) fn save(world: &World, kept: &[KeptResource], out: &mut StateWriter) -> Result<()> {
    let (setup, recorder) = (world.resource::<Setup>(), world.resource::<ReplayRecorder>());
    out.put("clock", world.resource::<Clock>())?;
    out.put("numbers_communicated", &world.resource::<Communication>().0)?;
    out.put("crowd_trips", &world.resource::<CrowdTrips>().0)?;
    world.resource::<PolicyVersions>().save(out)?;
    out.put("published", &world.resource::<Published>().groups)?;
    out.put("history", &world.resource::<History>().entries)?;
    out.put("open_clip", &recorder.frames)?;
    out.put("replay", &recorder.replay)?;
    world.resource::<Freeze>().save(out)?;
    out.put("probe", world.resource::<Probe>())?;
    out.put("trip_timers", &of_followers::<TripTimer>(world, setup))?;
    out.put("positions", &of_followers::<VersionedPosition>(world, setup))?;
    out.part("resources", |out| {
        kept.iter().try_for_each(|resource| (resource.save)(world, &resource.name, out))?;
        // Those that this program has not asked for are passed on.
        out.put_others(StateReader { bytes: &world.resource::<SavedResources>().0 }, |name| {
            kept.iter().all(|one| one.name != name)
        })
    })?;
    in_order(all::<Learner>(world)).into_iter().try_for_each(|learner| {
        out.part("learner", |out| learner.save(&setup.groups[learner.group], out))
    })
}

/// `world` is new, and built from the same scenario as the saved one.
pub(super) fn restore(world: &mut World, saved: StateReader<'_>) -> Result<()> {
    let setup = world.resource::<Setup>().clone();
    let clock: Clock = saved.get("clock")?;
    world.insert_resource(clock);
    world.insert_resource(Communication(saved.get("numbers_communicated")?));
    world.insert_resource(CrowdTrips(saved.get("crowd_trips")?));
    world.resource_mut::<PolicyVersions>().restore(saved)?;
    world.insert_resource(Published { groups: saved.get("published")? });
    world.resource_mut::<History>().entries = saved.get("history")?;
    world.resource_mut::<ReplayRecorder>().frames = saved.get("open_clip")?;
    world.resource_mut::<ReplayRecorder>().replay = saved.get("replay")?;
    world.insert_resource(Freeze::restore(saved)?);
    world.insert_resource(saved.get::<Probe>("probe")?);
    world.insert_resource(SavedResources(saved.part("resources")?.bytes.to_vec()));
    to_followers::<TripTimer>(world, &setup, &saved.get::<Vec<_>>("trip_timers")?)?;

    let positions: Vec<VersionedPosition> = saved.get("positions")?;
    let most = world.resource::<Tally>().positions;
    if positions.iter().any(|position| position.0 as usize >= most) {
        return Err(misfit());
    }
    to_followers(world, &setup, &positions)?;
    let mut counts = vec![0.0; setup.model.state_count()];
    for position in positions {
        counts[setup.model.state_at(position.position(&setup.model)).index()] += 1.0;
    }

    let mut learners = saved.parts("learner");
    for mut learner in in_order(world.query::<&mut Learner>().iter_mut(world)) {
        let group = &setup.groups[learner.group];
        learner.restore(group, clock.phase, learners.next().ok_or_else(misfit)?)?;
        *counts.get_mut(learner.counted_at.index()).ok_or_else(misfit)? += 1.0;
    }
    world.resource_mut::<Census>().counts = counts;
    Ok(())
}

/// In the order of their numbers. Those that have a component are the first so many.
fn of_followers<C: Component + Copy>(world: &World, setup: &Setup) -> Vec<C> {
    let Some(mut query) = world.try_query::<(&Vehicle, &C)>() else { return Vec::new() };
    let mut all: Vec<C> = query.iter(world).map(|(_, own)| *own).collect();
    let first = setup.learners() as usize;
    for (vehicle, own) in query.iter(world) {
        all.get_mut(vehicle.index() - first).into_iter().for_each(|slot| *slot = *own);
    }
    all
}

fn to_followers<C: Component<Mutability = bevy_ecs::component::Mutable> + Copy>(
    world: &mut World,
    setup: &Setup,
    saved: &[C],
) -> Result<()> {
    let first = setup.learners() as usize;
    for (vehicle, mut own) in world.query::<(&Vehicle, &mut C)>().iter_mut(world) {
        *own = *saved.get(vehicle.index() - first).ok_or_else(misfit)?;
    }
    Ok(())
}

fn misfit() -> Error {
    Error::input("its vehicles do not fit the scenario")
}
