//! Saves the state of a world between two runs of the schedule. What follows from that state, such
//! as the census and every sampler's tables, is worked out again.

use bevy_ecs::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Vehicle;
use super::clock::Clock;
use super::crowd::{CrowdTrips, TripTimer};
use super::learners::Communication;
use super::recorders::{History, ReplayRecorder};
use super::setup::Setup;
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
    out.put("history", &world.resource::<History>().entries)?;
    out.put("open_clip", &recorder.frames)?;
    out.put("replay", &recorder.replay)?;
    out.put("trip_timers", &of_vehicles::<TripTimer>(world))?;
    out.part("resources", |out| {
        kept.iter().try_for_each(|resource| (resource.save)(world, &resource.name, out))?;
        // Those that this program has not asked for are passed on.
        out.put_others(StateReader { bytes: &world.resource::<SavedResources>().0 }, |name| {
            kept.iter().all(|one| one.name != name)
        })
    })?;
    setup.kind.save(world, out)
}

/// `world` is new, and built from the same scenario as the saved one.
pub(super) fn restore(world: &mut World, saved: StateReader<'_>) -> Result<()> {
    let setup = world.resource::<Setup>().clone();
    world.insert_resource(saved.get::<Clock>("clock")?);
    world.insert_resource(Communication(saved.get("numbers_communicated")?));
    world.insert_resource(CrowdTrips(saved.get("crowd_trips")?));
    world.resource_mut::<History>().entries = saved.get("history")?;
    world.resource_mut::<ReplayRecorder>().frames = saved.get("open_clip")?;
    world.resource_mut::<ReplayRecorder>().replay = saved.get("replay")?;
    world.insert_resource(SavedResources(saved.part("resources")?.bytes.to_vec()));
    to_vehicles::<TripTimer>(world, &saved.get::<Vec<_>>("trip_timers")?)?;
    setup.kind.restore(world, saved)
}

/// In the order of their numbers. The vehicles that have a component are numbered without a gap.
pub(crate) fn of_vehicles<C: Component + Copy>(world: &World) -> Vec<C> {
    let Some(mut query) = world.try_query::<(&Vehicle, &C)>() else { return Vec::new() };
    let mut all: Vec<C> = query.iter(world).map(|(_, own)| *own).collect();
    let first = query.iter(world).map(|(vehicle, _)| vehicle.index()).min().unwrap_or(0);
    for (vehicle, own) in query.iter(world) {
        all.get_mut(vehicle.index() - first).into_iter().for_each(|slot| *slot = *own);
    }
    all
}

pub(crate) fn to_vehicles<C: Component<Mutability = bevy_ecs::component::Mutable> + Copy>(
    world: &mut World,
    saved: &[C],
) -> Result<()> {
    let mut query = world.query::<(&Vehicle, &mut C)>();
    let first = query.iter(world).map(|(vehicle, _)| vehicle.index()).min().unwrap_or(0);
    for (vehicle, mut own) in query.iter_mut(world) {
        *own = *saved.get(vehicle.index() - first).ok_or_else(misfit)?;
    }
    Ok(())
}

pub(crate) fn misfit() -> Error {
    Error::input("its vehicles do not fit the scenario")
}
