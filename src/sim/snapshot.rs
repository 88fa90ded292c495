//! Saves the state of a world between two runs of the schedule. What follows from that state, such
//! as the census and every sampler's tables, is worked out again.

use bevy_ecs::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::census::Census;
use super::clock::{Clock, Phase};
use super::crowd::{CrowdTrips, TripTimer};
use super::entities::{all, misfit, of_vehicles, to_vehicles};
use super::learners::{
    Communication, HalfWay, Learner, Published, consensus, in_order, members, restore_teammates,
    save_teammates,
};
use super::players::{restore_players, save_players};
use super::recorders::{Freeze, History, Probes, ReplayRecorder};
use super::setup::Setup;
use super::vehicle::VersionedPosition;
use crate::basics::error::Result;
use crate::basics::saved::{StateReader, StateWriter};
use crate::referee::Consensus;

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
    out.put("published", &world.resource::<Published>().groups)?;
    world.resource::<Freeze>().save(out)?;
    out.put("iterations", &setup.iterations)?;
    out.put("half_way", world.resource::<HalfWay>())?;
    world.resource::<Probes>().save(out)?;
    save_teammates(world, out)?;
    save_players(world, out)?;
    out.put("positions", &of_vehicles::<VersionedPosition>(world))?;
    setup.crowd_kernel.save(world, out)?;
    in_order(all::<Learner>(world)).into_iter().try_for_each(|learner| {
        out.part("learner", |out| learner.save(&setup.groups[learner.group], out))
    })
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
    if saved.has("iterations") {
        world.resource_mut::<Setup>().terms.iterations = saved.get("iterations")?;
        world.insert_resource(saved.get::<HalfWay>("half_way")?);
    }
    world.insert_resource(Probes::restore(saved)?);
    restore_vehicles(world, &setup, saved)?;
    restore_publications(world, &setup, saved)?;
    setup.crowd_kernel.restore(world, saved)?;
    restore_players(world, saved)
}

fn restore_vehicles(world: &mut World, setup: &Setup, saved: StateReader<'_>) -> Result<()> {
    let positions: Vec<VersionedPosition> = saved.get("positions")?;
    let most = setup.versions() * world.resource::<Census>().code.positions as usize;
    if positions.iter().any(|position| position.0 as usize >= most) {
        return Err(misfit());
    }
    to_vehicles(world, &positions)?;
    let is_training = world.resource::<Clock>().phase == Phase::Training;
    let mut learners = saved.parts("learner");
    for mut learner in in_order(world.query::<&mut Learner>().iter_mut(world)) {
        let has_retired = !is_training && !setup.recipes[learner.group].has_place;
        let group = &setup.groups[learner.group];
        learner.restore(group, has_retired, learners.next().ok_or_else(misfit)?)?;
    }
    restore_teammates(world, saved)
}

/// A migrated checkpoint may lack what was published. Its learners still hold all of that.
fn restore_publications(world: &mut World, setup: &Setup, saved: StateReader<'_>) -> Result<()> {
    let clock = *world.resource::<Clock>();
    let agreed = |(index, group)| consensus(&members(world, index), group, clock.iteration);
    let mut groups = match saved.has("published") {
        true => saved.get("published")?,
        false => setup.groups.iter().enumerate().map(agreed).collect::<Result<Vec<_>>>()?,
    };
    // One that was stored before the first publication may have none.
    groups.resize(setup.groups.len(), Consensus::default());
    let mut freeze = Freeze::restore(saved)?;
    let published = Published { groups };
    if clock.phase == Phase::Settling {
        freeze.forecast = setup.referee.forecast(setup, &published.judged(setup).policy);
    }
    world.insert_resource(freeze);
    world.insert_resource(published);
    Ok(())
}
