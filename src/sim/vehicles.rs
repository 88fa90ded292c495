//! Shows a user's systems where each vehicle is, and makes sure that all are still there.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::census::Census;
use super::learners::{Learner, Teammate};
use super::setup::Setup;
use super::vehicle::{Vehicle, VersionedPosition};
use crate::basics::error::{Error, Result};
use crate::basics::space::{Position, StateId};

/// Only a user's system can change the number of vehicles.
pub(crate) fn ensure_everyone_is_there(
    vehicles: Query<(), With<Vehicle>>,
    setup: Res<Setup>,
) -> Result<()> {
    let (found, due) = (vehicles.count() as u64, setup.vehicles);
    if found == due {
        return Ok(());
    }
    Err(Error::input(format!("the world holds {found} vehicles, and the scenario has {due}"))
        .with_help("a system may add components to a vehicle, but not add or remove vehicles"))
}

/// A system parameter that says where each vehicle is, in the terms of the [`Census`].
#[derive(SystemParam)]
pub struct Vehicles<'w, 's> {
    followers: Query<'w, 's, (Entity, &'static Vehicle, &'static VersionedPosition)>,
    learners: Query<'w, 's, (Entity, &'static Learner), Without<VersionedPosition>>,
    teammates: Query<'w, 's, (Entity, &'static Teammate), Without<VersionedPosition>>,
    census: Res<'w, Census>,
    setup: Res<'w, Setup>,
}

impl Vehicles<'_, '_> {
    /// Every vehicle's entity, number and state, learners included, in no fixed order.
    pub fn iter(&self) -> impl Iterator<Item = (Entity, Vehicle, StateId)> {
        let code = self.census.code;
        let followers = self
            .followers
            .iter()
            .map(move |(entity, vehicle, at)| (entity, *vehicle, code.census_position(*at)));
        let learners =
            self.learners.iter().map(|(entity, one)| (entity, one.vehicle, self.of_learner(one)));
        let teammates =
            self.teammates.iter().map(|(entity, one)| (entity, one.vehicle, self.of_teammate(one)));
        learners.chain(teammates).chain(followers)
    }

    /// The state of one vehicle, or `None` if `entity` is no vehicle.
    pub fn state(&self, entity: Entity) -> Option<StateId> {
        let follower =
            self.followers.get(entity).map(|(.., at)| self.census.code.census_position(*at));
        let learner = |_| self.learners.get(entity).map(|(_, one)| self.of_learner(one));
        let teammate = |_| self.teammates.get(entity).map(|(_, one)| self.of_teammate(one));
        follower.or_else(learner).or_else(teammate).ok()
    }

    fn of_learner(&self, one: &Learner) -> StateId {
        self.seen_at(one.group, one.own.position, one.counted_at)
    }

    fn of_teammate(&self, one: &Teammate) -> StateId {
        self.seen_at(one.group as usize, one.position, one.counted_at)
    }

    /// In a game with layers, a learner's own steps need not keep the crowd's time.
    fn seen_at(&self, group: usize, position: Position, counted_at: StateId) -> StateId {
        if self.census.flows.is_empty() {
            self.setup.recipes[group].states.at(position)
        } else {
            counted_at
        }
    }
}
