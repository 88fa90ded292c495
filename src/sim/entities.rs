//! Small tools for a world of very many entities.

use bevy_ecs::prelude::*;

/// bevy_ecs doubles its index of entities as it grows, and fills all of it. An empty entity beyond
/// the last that will be needed sizes it at once, and saves up to 24 bytes a vehicle.
pub(super) fn reserve_entities(world: &mut World, vehicles: u64) {
    const ROOM_FOR_RESOURCES: u64 = 1024;
    if let Some(last) = Entity::from_raw_u32((vehicles + ROOM_FOR_RESOURCES) as u32) {
        world.spawn_empty_at(last).expect("a new world has no such entity");
    }
}

/// Every component of one kind, for code that only reads the world.
pub(crate) fn all<C: Component>(world: &World) -> Vec<&C> {
    world.try_query::<&C>().map_or_else(Vec::new, |mut query| query.iter(world).collect())
}
