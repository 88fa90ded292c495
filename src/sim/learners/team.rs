//! Outside agents that pool all that they know. Their tables would be equal, so the first of each
//! population is a [`Learner`] and keeps them for all, and each of the others is a [`Teammate`].

use std::mem::swap;

use bevy_ecs::prelude::*;

use super::environment::Batch;
use super::iteration::batch;
use super::learner::{Learner, roll};
use super::state::{LearnerState, Teammate};
use crate::basics::error::{Error, Result};
use crate::basics::order::sort_by_whole;
use crate::basics::random::{Purpose, Stream};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::ActionId;
use crate::sim::census::Census;
use crate::sim::clock::Clock;
use crate::sim::entities::all;
use crate::sim::setup::Setup;

/// Those of one population lie side by side, to be stepped together.
pub(crate) fn spawn_teammates(world: &mut World, setup: &Setup) {
    for (index, members) in roll(setup).filter(|(index, _)| setup.groups[*index].is_team) {
        let recipe = &setup.recipes[index];
        let populations = setup.groups[index].populations as usize;
        for first in populations..2 * populations {
            world.spawn_batch(members.clone().skip(first).step_by(populations).map(
                |(vehicle, population)| {
                    let mut random = Stream::new(setup.seed, Purpose::Learner, vehicle.0.into());
                    let position = recipe.environments.first_position(
                        setup.seed,
                        vehicle,
                        population,
                        &mut random,
                    );
                    let teammate = Teammate {
                        vehicle,
                        group: index as u32,
                        position,
                        counted_at: recipe.states.at(position),
                        action: ActionId::new(0),
                        last_payment: [0.0; 2],
                        random,
                        population: population.0,
                    };
                    (vehicle, teammate)
                },
            ));
        }
    }
}

pub(crate) fn has_teams(setup: Res<Setup>) -> bool {
    setup.groups.iter().any(|group| group.is_team)
}

/// Each takes its step by its learner's rules. The learner steps after them.
pub(crate) fn step_teammates(
    mut learners: Query<&mut Learner>,
    mut teammates: Query<&mut Teammate>,
    census: Res<Census>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    let team = |one: &Teammate| (one.group as usize, one.population);
    for mut table in teammates.contiguous_iter_mut().expect("teammates are stored in tables") {
        for teammates in table.bypass_change_detection().chunk_by_mut(|a, b| team(a) == team(b)) {
            let own_team = team(&teammates[0]);
            let learner = learners.iter_mut().find(|one| (one.group, one.population.0) == own_team);
            let Some(learner) = learner.map(Mut::into_inner) else { continue };
            let batch = batch(&setup, learner.group, &clock, &census, learner.counted_at);
            let Some(batch) = batch.filter(|batch| batch.steps > 0) else { continue };
            let policy = learner.agent.frozen_policy();
            if !learner.environment.step_teammates(&mut learner.own, teammates, policy, batch)? {
                step_in_place_of(learner, teammates, batch)?;
            }
        }
    }
    Ok(())
}

pub(super) fn step_in_place_of(
    learner: &mut Learner,
    teammates: &mut [Teammate],
    batch: Batch<'_>,
) -> Result<()> {
    let Learner { agent, environment, own, .. } = learner;
    let own_trail = own.trail;
    let own_steps = own.steps_taken;
    let own_trips = own.trips.take();
    for teammate in teammates {
        change_places(teammate, own);
        if let Some(policy) = agent.frozen_policy() {
            own.action = policy.draw(&own.knowledge.space, own.state(), &mut own.random);
        }
        agent.drive(own, &mut **environment, Batch { counted_at: teammate.counted_at, ..batch })?;
        change_places(teammate, own);
        teammate.last_payment = agent.last_payment().unwrap_or_default();
    }
    own.trail = own_trail;
    own.steps_taken = own_steps;
    own.trips = own_trips;
    Ok(())
}

fn change_places(teammate: &mut Teammate, learner: &mut LearnerState) {
    swap(&mut teammate.position, &mut learner.position);
    swap(&mut teammate.action, &mut learner.action);
    swap(&mut teammate.random, &mut learner.random);
}

pub(crate) fn save_teammates(world: &World, out: &mut StateWriter) -> Result<()> {
    let mut teammates = all::<Teammate>(world);
    sort_by_whole(&mut teammates, |teammate| teammate.vehicle.0.into());
    if teammates.is_empty() { Ok(()) } else { out.put("teammates", &teammates) }
}

pub(crate) fn restore_teammates(world: &mut World, saved: StateReader<'_>) -> Result<()> {
    let mut query = world.query::<&mut Teammate>();
    if query.iter(world).next().is_none() {
        return Ok(());
    }
    let misfit = |_| Error::input("its outside agents do not fit the scenario");
    let saved: Vec<Teammate> = saved.get("teammates")?;
    for mut teammate in query.iter_mut(world) {
        let place =
            saved.binary_search_by_key(&teammate.vehicle, |one| one.vehicle).map_err(misfit)?;
        *teammate = Teammate { population: teammate.population, ..saved[place].clone() };
    }
    Ok(())
}
