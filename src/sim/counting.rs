//! Takes the census, and shows a user's systems where each vehicle is.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::census::Census;
use super::crowd::{Tally, VersionedPosition};
use super::learners::Teammate;
use super::setup::Setup;
use super::{Learner, Vehicle};
use crate::basics::error::{Error, Result};
use crate::basics::space::StateId;

/// The followers were tallied as they moved, which spares a second pass over them.
pub(super) fn take_census(
    mut census: ResMut<Census>,
    mut tally: ResMut<Tally>,
    mut learners: Query<&mut Learner>,
    mut teammates: Query<&mut Teammate>,
    setup: Res<Setup>,
) {
    tally.drain_into(&setup.model, &mut census.counts);
    for mut learner in &mut learners {
        learner.counted_at = learner.state();
        census.counts[learner.counted_at.index()] += 1.0;
    }
    for mut teammate in &mut teammates {
        teammate.counted_at = setup.model.state_at(teammate.position);
        census.counts[teammate.counted_at.index()] += 1.0;
    }
}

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

/// A system parameter that says where each vehicle is.
#[derive(SystemParam)]
pub struct Vehicles<'w, 's> {
    followers: Query<'w, 's, (Entity, &'static Vehicle, &'static VersionedPosition)>,
    learners: Query<'w, 's, (Entity, &'static Learner)>,
    teammates: Query<'w, 's, (Entity, &'static Teammate)>,
    setup: Res<'w, Setup>,
}

impl Vehicles<'_, '_> {
    /// Every vehicle's entity, number and state, learners included, in no fixed order.
    pub fn iter(&self) -> impl Iterator<Item = (Entity, Vehicle, StateId)> {
        let learners = self.learners.iter().map(|(entity, one)| (entity, one.vehicle, one.state()));
        let followers = self
            .followers
            .iter()
            .map(|(entity, vehicle, position)| (entity, *vehicle, self.state_at(*position)));
        let teammates = self
            .teammates
            .iter()
            .map(|(entity, one)| (entity, one.vehicle, self.setup.model.state_at(one.position)));
        learners.chain(teammates).chain(followers)
    }

    /// The state of one vehicle, or `None` if `entity` is no vehicle.
    pub fn state(&self, entity: Entity) -> Option<StateId> {
        let follower = self.followers.get(entity).map(|(.., position)| self.state_at(*position));
        let learner = |_| self.learners.get(entity).map(|(_, learner)| learner.state());
        let teammate =
            |_| self.teammates.get(entity).map(|(_, one)| self.setup.model.state_at(one.position));
        follower.or_else(learner).or_else(teammate).ok()
    }

    fn state_at(&self, position: VersionedPosition) -> StateId {
        self.setup.model.state_at(position.position(&self.setup.model))
    }
}
