//! Keeps every vehicle's trip, habit and memory in a checkpoint.

use bevy_ecs::prelude::*;

use super::commuter::Commuter;
use crate::basics::error::Result;
use crate::basics::saved::{StateReader, StateWriter};
use crate::sim::misfit;
use crate::traffic::game::Traffic;

/// So many are saved together, which bounds what restoring them takes beside the world.
const SAVED_TOGETHER: usize = 4096;

/// `entities` are by vehicle.
pub(in crate::traffic) fn save_commuters(
    world: &World,
    entities: &[Entity],
    out: &mut StateWriter,
) -> Result<()> {
    entities.chunks(SAVED_TOGETHER).try_for_each(|entities| {
        let commuters: Vec<&Commuter> =
            entities.iter().filter_map(|entity| world.get(*entity)).collect();
        out.part("commuters", |out| out.put("commuters", &commuters))
    })
}

pub(in crate::traffic) fn restore_commuters(
    world: &mut World,
    entities: &[Entity],
    traffic: &Traffic,
    saved: StateReader<'_>,
) -> Result<()> {
    let mut parts = saved.parts("commuters");
    for entities in entities.chunks(SAVED_TOGETHER) {
        let commuters: Vec<Commuter> = parts.next().ok_or_else(misfit)?.get("commuters")?;
        let fits = |own: &Commuter| own.fits(traffic.trips.len(), traffic.roads.costs.len());
        if commuters.len() != entities.len() || !commuters.iter().all(fits) {
            return Err(misfit());
        }
        for (entity, commuter) in entities.iter().zip(commuters) {
            *world.get_mut::<Commuter>(*entity).ok_or_else(misfit)? = commuter;
        }
    }
    Ok(())
}
