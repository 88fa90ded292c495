//! Outside agents that pool all that they know. Their tables would be equal, so the first is a
//! [`Learner`] and keeps them for all, and each of the others is a small entity.

use std::mem::swap;

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::iteration::population_source;
use super::learner::Learner;
use super::state::LearnerState;
use super::stepping::PopulationSource;
use crate::basics::error::{Error, Result};
use crate::basics::order::sort_by_whole;
use crate::basics::random::{Purpose, Stream};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Position, StateId};
use crate::game::{Model, Moves};
use crate::learn::{Knowledge, Observation};
use crate::sim::census::Census;
use crate::sim::clock::Clock;
use crate::sim::crowd::{Vehicle, placement};
use crate::sim::entities::all;
use crate::sim::setup::Setup;

/// An outside agent whose visits are counted by the first learner of its group.
#[derive(Component, Clone, Serialize, Deserialize)]
pub(crate) struct Teammate {
    pub vehicle: Vehicle,
    pub(super) group: u32,
    pub position: Position,
    /// Where the last census found it.
    pub counted_at: StateId,
    pub(super) action: ActionId,
    /// The reward and the discount of its last step.
    pub(super) last_payment: [f64; 2],
    random: Stream,
}

impl Teammate {
    /// What [`LearnerState::travel`] does among a frozen estimate, without its cost of setting out.
    #[inline]
    fn step(&mut self, model: &Model, rewards: &[f64], moves: &Moves, knowledge: &mut Knowledge) {
        let (state, action) = (StateId(self.position.0), self.action);
        let pair = model.space.pair(state, action);
        let next_state = StateId(moves.draw(model, pair, &mut self.random));
        let (reward, discount) = (rewards[pair], model.discounts[state.index()]);
        knowledge.count(Observation { state, action, reward, next_state, discount, pair });
        self.position = Position(next_state.0);
        self.last_payment = [reward, discount];
    }

    fn change_places(&mut self, learner: &mut LearnerState) {
        swap(&mut self.position, &mut learner.position);
        swap(&mut self.action, &mut learner.action);
        swap(&mut self.random, &mut learner.random);
    }
}

pub(crate) fn spawn_teammates(world: &mut World, setup: &Setup) {
    let first_position = placement(setup);
    let mut first = 0;
    for (index, group) in setup.groups.iter().enumerate() {
        let end = first + group.count as u32;
        if group.is_team {
            world.spawn_batch((first + 1..end).map(Vehicle).map(|vehicle| {
                let position = first_position(vehicle);
                let teammate = Teammate {
                    vehicle,
                    group: index as u32,
                    position,
                    counted_at: setup.model.state_at(position),
                    action: ActionId::new(0),
                    last_payment: [0.0; 2],
                    random: Stream::new(setup.seed, Purpose::Learner, vehicle.0.into()),
                };
                (vehicle, teammate)
            }));
        }
        first = end;
    }
}

pub(crate) fn has_teams(setup: Res<Setup>) -> bool {
    setup.groups.iter().any(|group| group.is_team)
}

/// Each takes its step in its learner's place, and so by the same rules. The learner steps after them.
pub(crate) fn step_teammates(
    mut learners: Query<&mut Learner>,
    mut teammates: Query<&mut Teammate>,
    (census, clock, setup): (Res<Census>, Res<Clock>, Res<Setup>),
) -> Result<()> {
    let steps_now =
        |learner: &Mut<'_, Learner>| setup.groups[learner.group].is_team && clock.batch > 0;
    for mut learner in learners.iter_mut().filter(steps_now) {
        let Learner { group: index, driver, own, rewards, moves, .. } = &mut *learner;
        let group = &setup.groups[*index];
        let source = population_source(group, &clock, &census, own.state(), rewards, moves);
        let members = teammates.iter_mut();
        if let PopulationSource::Frozen { rewards, moves } = source
            && setup.model.resolution() == 1
        {
            members.for_each(|mut one| {
                if one.group as usize == *index {
                    one.bypass_change_detection().step(
                        &setup.model,
                        rewards,
                        moves,
                        &mut own.knowledge,
                    );
                }
            });
            continue;
        }
        let own_trail = own.trail;
        let own_steps = own.steps_taken;
        let own_trips = own.trips.take();
        for mut teammate in members.filter(|one| one.group as usize == *index) {
            let teammate = teammate.bypass_change_detection();
            let source =
                population_source(group, &clock, &census, teammate.counted_at, rewards, moves);
            teammate.change_places(own);
            if let Some(policy) = driver.frozen_policy() {
                own.action = policy.draw(&setup.model.space, own.state(), &mut own.random);
            }
            driver.drive(own, &setup.model, source, clock.batch)?;
            teammate.change_places(own);
            teammate.last_payment = driver.last_payment().unwrap_or_default();
        }
        own.trail = own_trail;
        own.steps_taken = own_steps;
        own.trips = own_trips;
    }
    Ok(())
}

pub(crate) fn save_teammates(world: &World, out: &mut StateWriter) -> Result<()> {
    let mut teammates = all::<Teammate>(world);
    sort_by_whole(&mut teammates, |teammate| teammate.vehicle.0.into());
    if teammates.is_empty() { Ok(()) } else { out.put("teammates", &teammates) }
}

/// Adds them to the census `counts` too.
pub(crate) fn restore_teammates(
    world: &mut World,
    saved: StateReader<'_>,
    counts: &mut [f64],
) -> Result<()> {
    let mut query = world.query::<&mut Teammate>();
    if query.iter(world).next().is_none() {
        return Ok(());
    }
    let misfit = || Error::input("its outside agents do not fit the scenario");
    let saved: Vec<Teammate> = saved.get("teammates")?;
    for mut teammate in query.iter_mut(world) {
        let place = saved.binary_search_by_key(&teammate.vehicle, |one| one.vehicle);
        *teammate = saved[place.map_err(|_| misfit())?].clone();
        *counts.get_mut(teammate.counted_at.index()).ok_or_else(misfit)? += 1.0;
    }
    Ok(())
}
