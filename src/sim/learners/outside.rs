//! Learners whose actions come from outside the world, in batches.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::drivers::Legality;
use super::learner::{Learner, in_order};
use super::team::Teammate;
use crate::basics::error::Result;
use crate::basics::space::{ActionId, Position, StateId};
use crate::sim::crowd::Vehicle;
use crate::sim::entities::all;
use crate::sim::observations::{Observations, ensure_one_action_each};
use crate::sim::setup::Setup;

/// Where each outside agent comes in a batch.
struct Order {
    /// By group: how many vehicles before it are not driven from outside.
    skipped: Vec<usize>,
    agents: usize,
}

impl Order {
    fn of(world: &World) -> Self {
        let groups = &world.resource::<Setup>().groups;
        let mut order = Self { skipped: vec![0; groups.len()], agents: 0 };
        let learners = all::<Learner>(world).into_iter();
        for learner in in_order(learners.filter(|one| one.driver.last_payment().is_some())) {
            let group = &groups[learner.group];
            order.skipped[learner.group] = learner.vehicle.index() - order.agents;
            order.agents += if group.is_team { group.count as usize } else { 1 };
        }
        order
    }

    fn place(&self, group: usize, vehicle: Vehicle) -> usize {
        vehicle.index() - self.skipped[group]
    }

    /// Visits each agent's place in the batch, its position and its last payment.
    fn visit(&self, world: &World, mut visit: impl FnMut(usize, Position, [f64; 2])) {
        for learner in all::<Learner>(world) {
            if let Some(payment) = learner.driver.last_payment() {
                visit(self.place(learner.group, learner.vehicle), learner.own.position, payment);
            }
        }
        if let Some(mut teammates) = world.try_query::<&Teammate>().filter(|_| self.agents > 0) {
            teammates.iter(world).for_each(|one| {
                visit(self.place(one.group as usize, one.vehicle), one.position, one.last_payment);
            });
        }
    }
}

pub(crate) fn observations(world: &World) -> Observations {
    let (order, model) = (Order::of(world), &world.resource::<Setup>().model);
    let mut seen = Observations::blank(order.agents);
    order.visit(world, |place, position, [reward, discount]| {
        let state = model.state_at(position);
        seen.states[place] = state;
        seen.action_counts[place] = model.space.row(state).len();
        seen.rewards[place] = reward;
        seen.discounts[place] = discount;
    });
    seen
}

/// Leaves each action for its learner's next step. If any is at fault, no step is to be taken.
pub(crate) fn hand_out_actions(world: &mut World, actions: &[ActionId]) -> Result<()> {
    let (order, model) = (Order::of(world), Arc::clone(&world.resource::<Setup>().model));
    ensure_one_action_each(actions.len(), order.agents)?;
    let mut first_fault: Option<(usize, StateId)> = None;
    let mut action_for = |place: usize, position| {
        let state = model.state_at(position);
        let is_illegal = actions[place].index() >= model.space.row(state).len();
        if is_illegal && first_fault.is_none_or(|(first, _)| place < first) {
            first_fault = Some((place, state));
        }
        actions[place]
    };
    for mut learner in world.query::<&mut Learner>().iter_mut(world) {
        if learner.driver.last_payment().is_some() {
            let place = order.place(learner.group, learner.vehicle);
            learner.own.action = action_for(place, learner.own.position);
        }
    }
    world.query::<&mut Teammate>().iter_mut(world).for_each(|mut one| {
        let one = one.bypass_change_detection();
        one.action = action_for(order.place(one.group as usize, one.vehicle), one.position);
    });
    let Some((place, state)) = first_fault else { return Ok(()) };
    let mut legality = Legality::default();
    legality.admit(&model.space, state, actions[place]);
    legality.check(&model).map_err(|error| error.about(&format!("entry {place} of the actions")))
}
