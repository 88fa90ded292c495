//! The component that makes a vehicle a learner.

use std::sync::Mutex;

use bevy_ecs::prelude::*;

use super::agents::{DynAgent, Intent, RetiredAgent};
use super::environment::{Batch, Environment};
use super::state::LearnerState;
use crate::basics::error::{Error, Result};
use crate::basics::order::sort_by_whole;
use crate::basics::random::{Purpose, Stream};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{PopulationId, StateId};
use crate::learn::{FixedPolicy, Group, Knowledge};
use crate::sim::entities::all;
use crate::sim::setup::Setup;
use crate::sim::vehicle::Vehicle;
use crate::sim::workers::Workers;

/// Tags a vehicle as a learner, and holds all that it knows. Every kind of game has them.
#[derive(Component)]
pub struct Learner {
    pub(crate) vehicle: Vehicle,
    pub(crate) group: usize,
    pub(crate) population: PopulationId,
    pub(crate) agent: Box<dyn DynAgent>,
    pub(crate) environment: Box<dyn Environment>,
    pub(crate) own: LearnerState,
    /// Where the last census found it, unless it has a place in the crowd.
    pub(crate) counted_at: StateId,
}

impl Learner {
    /// 0 for the scenario's `learner`, and from 1 for its `rivals`.
    pub fn group(&self) -> usize {
        self.group
    }

    /// The population that it belongs to and learns for; the first in a game that has only one.
    pub fn population(&self) -> PopulationId {
        self.population
    }

    /// Where it is.
    pub fn state(&self) -> StateId {
        self.own.state()
    }

    /// Its estimate M, its visits and its Q table.
    pub fn knowledge(&self) -> &Knowledge {
        &self.own.knowledge
    }

    pub(crate) fn drive(&mut self, setup: &Setup, batch: Batch<'_>) -> Result<()> {
        let driven = self.agent.drive(&mut self.own, &mut *self.environment, batch);
        driven.map_err(|error| self.blame(&setup.groups[self.group], error))
    }

    /// From now on it follows `policy` and learns nothing.
    pub(crate) fn retire(&mut self, policy: Vec<f64>) {
        let space = &self.own.knowledge.space;
        let policy = FixedPolicy::new(space, policy);
        self.own.action = policy.draw(space, self.own.state(), &mut self.own.random);
        self.own.estimate_rate = None;
        self.agent = Box::new(RetiredAgent { policy, last_payment: self.agent.last_payment() });
    }

    /// The policy that goes with its estimate, and the values behind it, if it keeps any.
    pub(crate) fn policy(&self, group: &Group, iteration: u64) -> Result<(Vec<f64>, Vec<f64>)> {
        let stage = group.plan.stage(iteration);
        let intent = self.agent.intent(&self.own, stage);
        let Intent { policy: latest, values } = intent.map_err(|error| self.blame(group, error))?;
        let mut policy = self.knowledge().policy(latest.as_deref(), iteration + 1);
        // With no discount, rows from different times could send a trip round in circles.
        if let Some(latest) =
            latest.filter(|_| !values.is_empty() && !self.environment.is_undiscounted())
        {
            self.knowledge().refresh_stale_rows(&mut policy, &latest, &values, stage);
        }
        Ok((policy, values))
    }

    pub(super) fn blame(&self, group: &Group, error: Error) -> Error {
        error.about(&format!("learner {}, with the method `{}`", self.vehicle.0, group.method))
    }

    pub(crate) fn save(&self, group: &Group, out: &mut StateWriter) -> Result<()> {
        out.put("counted_at", &self.counted_at)?;
        self.own.save(out)?;
        self.environment.save(out)?;
        out.part("method", |out| self.agent.save(out)).map_err(|error| self.blame(group, error))
    }

    pub(crate) fn restore(
        &mut self,
        group: &Group,
        has_retired: bool,
        saved: StateReader<'_>,
    ) -> Result<()> {
        if has_retired {
            self.agent = Box::<RetiredAgent>::default();
            self.own.estimate_rate = None;
        }
        self.counted_at = saved.get("counted_at")?;
        self.own.restore(saved)?;
        self.environment.restore(saved)?;
        self.environment.adopt_estimate(&self.own);
        let restored = self.agent.restore(&self.own, &*self.environment, saved.part("method")?);
        restored.map_err(|error| self.blame(group, error))
    }
}

/// Each group's number, with the vehicle and the population of each of its members in order.
pub(crate) fn roll(
    setup: &Setup,
) -> impl Iterator<Item = (usize, impl Iterator<Item = (Vehicle, PopulationId)> + Clone)> {
    setup.groups.iter().enumerate().scan(0, |next, (index, group)| {
        let first = std::mem::replace(next, *next + group.members as u32);
        let shares = setup.game.population_shares();
        let ranks = 0..group.members as u32;
        Some((
            index,
            ranks.map(move |rank| (Vehicle(first + rank), group.population_of(rank, shares))),
        ))
    })
}

pub(crate) fn spawn_learners(world: &mut World, setup: &Setup) {
    for (index, members) in roll(setup) {
        let group = &setup.groups[index];
        let recipe = &setup.recipes[index];
        let Some(make_agent) = &recipe.agent else { continue };
        world.spawn_batch(members.take(group.tables() as usize).map(|(vehicle, population)| {
            let mut random = Stream::new(setup.seed, Purpose::Learner, vehicle.0.into());
            let position =
                recipe.environments.first_position(setup.seed, vehicle, population, &mut random);
            let (environment, knowledge) =
                recipe.environments.start(group, population, &mut random);
            let mut own = LearnerState::new(recipe.states.clone(), knowledge, random, position);
            own.estimate_rate = group.estimate_rate;
            let agent = make_agent(&mut own);
            let counted_at = own.state();
            (
                vehicle,
                Learner { vehicle, group: index, population, agent, environment, own, counted_at },
            )
        }));
    }
}

/// By number. A user's components move entities between tables, which must change no result.
pub(crate) fn in_order<L: std::ops::Deref<Target = Learner>>(
    learners: impl IntoIterator<Item = L>,
) -> Vec<L> {
    let mut learners: Vec<L> = learners.into_iter().collect();
    sort_by_whole(&mut learners, |learner| learner.vehicle.0.into());
    learners
}

/// One group's learners, in order.
pub(crate) fn members(world: &World, group: usize) -> Vec<&Learner> {
    in_order(all::<Learner>(world).into_iter().filter(|learner| learner.group == group))
}

pub(crate) fn first_learner(world: &World, group: usize) -> Option<(Entity, &Learner)> {
    let mut learners = world.try_query::<(Entity, &Learner)>()?;
    learners.iter(world).filter(|(_, one)| one.group == group).min_by_key(|(_, one)| one.vehicle.0)
}

/// Does `work` on every learner, where one takes about `nanoseconds`. Of several errors, that of
/// the first learner is returned.
pub(crate) fn for_all(
    learners: &mut Query<&mut Learner>,
    workers: &Workers,
    nanoseconds: u64,
    work: impl Fn(&mut Learner) -> Result<()> + Sync,
) -> Result<()> {
    let faults = Mutex::new(Vec::new());
    for mut learners in learners.contiguous_iter_mut().expect("learners are stored in tables") {
        workers.for_all(learners.bypass_change_detection(), nanoseconds, |learner| {
            if let Err(error) = work(learner)
                && let Ok(mut faults) = faults.lock()
            {
                faults.push((learner.vehicle, error));
            }
        });
    }
    let first = faults.into_inner().into_iter().flatten().min_by_key(|(vehicle, _)| *vehicle);
    first.map_or(Ok(()), |(_, error)| Err(error))
}
