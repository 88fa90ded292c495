//! Small tools for a world of very many entities.

use super::vehicle::Vehicle;
use crate::basics::error::{Error, Result};
use bevy_ecs::component::Mutable;
use bevy_ecs::prelude::*;

/// Does `spawn`, with room for so many `vehicles`.
///
/// bevy_ecs doubles its index of entities as it grows, and fills all of it. An empty entity beyond
/// the last that will be needed sizes it at once, and saves up to 24 bytes a vehicle.
pub(super) fn with_room_for(world: &mut World, vehicles: u64, spawn: impl FnOnce(&mut World)) {
    const ROOM_FOR_RESOURCES: u64 = 1024;
    let Some(last) = Entity::from_raw_u32((vehicles + ROOM_FOR_RESOURCES) as u32) else {
        return spawn(world);
    };
    world.spawn_empty_at(last).expect("a new world has no such entity");
    spawn(world);
    // The allocator must have handed that one out, or it would later give it to a user's system.
    let allocated = std::iter::repeat_with(|| world.entity_allocator().alloc());
    let spare: Vec<Entity> =
        allocated.take_while(|entity| entity.index_u32() < last.index_u32()).collect();
    world.entity_allocator_mut().free_many(&spare);
}

/// Every component of one kind, for code that only reads the world.
pub(crate) fn all<C: Component>(world: &World) -> Vec<&C> {
    world.try_query::<&C>().map_or_else(Vec::new, |mut query| query.iter(world).collect())
}

/// Those of the vehicles that have one, in the order of their numbers.
pub(crate) fn of_vehicles<C: Component + Copy>(world: &World) -> Vec<C> {
    let Some(mut query) = world.try_query::<(&Vehicle, &C)>() else { return Vec::new() };
    let ranks = Ranks::of(query.iter(world).map(|(vehicle, _)| *vehicle));
    let mut all: Vec<C> = query.iter(world).map(|(_, own)| *own).collect();
    query.iter(world).for_each(|(vehicle, own)| all[ranks.of_vehicle(*vehicle)] = *own);
    all
}

pub(crate) fn to_vehicles<C: Component<Mutability = Mutable> + Copy>(
    world: &mut World,
    saved: &[C],
) -> Result<()> {
    let mut query = world.query::<(&Vehicle, &mut C)>();
    let ranks = Ranks::of(query.iter(world).map(|(vehicle, _)| *vehicle));
    for (vehicle, mut own) in query.iter_mut(world) {
        *own = *saved.get(ranks.of_vehicle(*vehicle)).ok_or_else(misfit)?;
    }
    Ok(())
}

pub(crate) fn misfit() -> Error {
    Error::input("its vehicles do not fit the scenario")
}

/// Where each of a set of vehicles comes among them, without a sort. For each 64 numbers it has
/// how many lower ones are in the set, and a bit for each of its own.
struct Ranks(Vec<(u32, u64)>);

impl Ranks {
    fn of(vehicles: impl Iterator<Item = Vehicle>) -> Self {
        let mut words: Vec<(u32, u64)> = Vec::new();
        for number in vehicles.map(Vehicle::index) {
            words.resize(words.len().max(number / 64 + 1), (0, 0));
            words[number / 64].1 |= 1 << (number % 64);
        }
        let mut total = 0;
        for (lower, bits) in &mut words {
            *lower = total;
            total += bits.count_ones();
        }
        Self(words)
    }

    fn of_vehicle(&self, vehicle: Vehicle) -> usize {
        let (lower, bits) = self.0[vehicle.index() / 64];
        (lower + (bits & ((1 << (vehicle.index() % 64)) - 1)).count_ones()) as usize
    }
}
