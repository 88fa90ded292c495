//! Learners whose actions come from outside the world, in batches.

use bevy_ecs::prelude::*;

use super::agents::Legality;
use super::learner::{Learner, roll};
use super::state::Teammate;
use crate::basics::error::{Error, Result};
use crate::basics::figure::Counted;
use crate::basics::space::{ActionId, Position, Space, StateId};
use crate::sim::clock::{Clock, Phase};
use crate::sim::entities::all;
use crate::sim::setup::{Recipe, Setup};
use crate::sim::vehicle::Vehicle;

/// What the learners with `method: Outside` see. Each list has an entry for each of them, in the
/// order of their numbers.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Observations {
    /// Where it is. In a game with [`Layers`](crate::Layers), this is its row.
    pub states: Vec<StateId>,
    /// How many actions are legal there. They are numbered from 0.
    pub action_counts: Vec<usize>,
    /// What its last step earned; 0 before the first.
    pub rewards: Vec<f64>,
    /// The weight that its last step gives to everything from here on; 0 before the first.
    pub discounts: Vec<f64>,
}

/// Where each outside agent comes in a batch.
struct Order {
    /// By group, if it is driven from outside: how many vehicles before it are not.
    skipped: Vec<Option<usize>>,
    agents: usize,
    /// That of any of those groups, as they all see the same states.
    recipe: Recipe,
}

impl Order {
    fn of(setup: &Setup) -> Self {
        let outside = setup.groups.iter().position(|group| group.is_outside);
        let mut order = Self {
            skipped: Vec::new(),
            agents: 0,
            recipe: setup.recipes[outside.unwrap_or(0)].clone(),
        };
        for (index, mut members) in roll(setup) {
            let first = members.next().filter(|_| setup.groups[index].is_outside);
            order.skipped.push(first.map(|(vehicle, _)| vehicle.index() - order.agents));
            order.agents += first.map_or(0, |_| setup.groups[index].members as usize);
        }
        order
    }

    #[inline]
    fn place(&self, group: usize, vehicle: Vehicle) -> Option<usize> {
        Some(vehicle.index() - self.skipped[group]?)
    }

    fn space(&self) -> &Space {
        self.recipe.states.game.space()
    }
}

pub(crate) fn observations(world: &World) -> Observations {
    let clock = world.resource::<Clock>();
    let order = Order::of(world.resource());
    if order.agents == 0 || clock.phase != Phase::Training && !clock.ends_iteration {
        return Observations::default();
    }
    let mut seen = Observations {
        states: vec![StateId::default(); order.agents],
        action_counts: vec![0; order.agents],
        rewards: vec![0.0; order.agents],
        discounts: vec![0.0; order.agents],
    };
    let space = order.space();
    let mut show = |place: Option<usize>, position: Position, [reward, discount]: [f64; 2]| {
        let Some(place) = place else { return };
        let state = order.recipe.states.at(position);
        seen.states[place] = state;
        seen.action_counts[place] = space.row(state).len();
        seen.rewards[place] = reward;
        seen.discounts[place] = discount;
    };
    for one in all::<Learner>(world) {
        show(
            order.place(one.group, one.vehicle),
            one.own.position,
            one.agent.last_payment().unwrap_or_default(),
        );
    }
    if let Some(mut teammates) = world.try_query::<&Teammate>() {
        teammates.iter(world).for_each(|one| {
            show(order.place(one.group as usize, one.vehicle), one.position, one.last_payment)
        });
    }
    seen
}

/// Leaves each action for its learner's next step. If any is at fault, no step is to be taken.
pub(crate) fn hand_out_actions(world: &mut World, actions: &[ActionId]) -> Result<()> {
    let order = Order::of(world.resource());
    if actions.len() != order.agents {
        let given = Counted(actions.len() as u64, "action");
        let due = Counted(order.agents as u64, "learner");
        return Err(Error::input(format!("{given} for {due} with `method: Outside`")));
    }
    let space = order.space();
    let mut first_fault: Option<(usize, StateId)> = None;
    let mut hand_out = |place: Option<usize>, position: Position, action: &mut ActionId| {
        let Some(place) = place else { return };
        let state = order.recipe.states.at(position);
        if actions[place].index() < space.row(state).len() {
            *action = actions[place];
        } else if first_fault.is_none_or(|(first, _)| place < first) {
            first_fault = Some((place, state));
        }
    };
    for one in world.query::<&mut Learner>().iter_mut(world) {
        let one = one.into_inner();
        hand_out(order.place(one.group, one.vehicle), one.own.position, &mut one.own.action);
    }
    world.query::<&mut Teammate>().iter_mut(world).for_each(|mut one| {
        let one = one.bypass_change_detection();
        hand_out(order.place(one.group as usize, one.vehicle), one.position, &mut one.action);
    });
    let Some((place, state)) = first_fault else { return Ok(()) };
    let mut legality = Legality::default();
    legality.admit(space, state, actions[place]);
    legality
        .check(&*order.recipe.states.game)
        .map_err(|error| error.about(&format!("entry {place} of the actions")))
}

/// Moves the `chosen` agents to where an episode or a trip begins. Nothing is counted.
#[cfg(feature = "python")]
pub(crate) fn send_to_start(world: &mut World, chosen: &[bool]) {
    let setup = world.resource::<Setup>().clone();
    let order = Order::of(&setup);
    let is_chosen = |group, vehicle| {
        order.place(group, vehicle).is_some_and(|place| chosen.get(place) == Some(&true))
    };
    let home = order.recipe.states.game.home().filter(|_| setup.game.has_flows());
    let start = |vehicle, population, random: &mut _| match home {
        Some(home) => Position(home.0),
        None => order.recipe.environments.first_position(setup.seed, vehicle, population, random),
    };
    for one in world.query::<&mut Learner>().iter_mut(world).map(Mut::into_inner) {
        if is_chosen(one.group, one.vehicle) {
            one.own.position = start(one.vehicle, one.population, &mut one.own.random);
        }
    }
    for one in world.query::<&mut Teammate>().iter_mut(world).map(Mut::into_inner) {
        if is_chosen(one.group as usize, one.vehicle) {
            let population = crate::basics::space::PopulationId(one.population);
            one.position = start(one.vehicle, population, &mut one.random);
        }
    }
}

/// The `chosen` agents take the actions that they were handed, while the clock and all others stand still.
/// It is for Traffic, where trips end at different times.
#[cfg(feature = "python")]
pub(crate) fn step_apart(world: &mut World, chosen: &[bool]) -> Result<()> {
    let setup = world.resource::<Setup>().clone();
    let order = Order::of(&setup);
    let is_chosen = |group, vehicle| {
        order.place(group, vehicle).is_some_and(|place| chosen.get(place) == Some(&true))
    };
    let is_new = world.resource::<Clock>().samples(&setup) == 0;
    let mut agents =
        bevy_ecs::system::SystemState::<(Query<&mut Learner>, Query<&mut Teammate>)>::new(world);
    let (mut learners, mut teammates) = agents.get_mut(world).expect("queries are always valid");
    for learner in
        learners.iter_mut().map(Mut::into_inner).filter(|one| setup.groups[one.group].is_outside)
    {
        if is_new {
            learner.environment.adopt_estimate(&learner.own);
        }
        for one in teammates.iter_mut().map(Mut::into_inner) {
            if one.group as usize == learner.group && is_chosen(learner.group, one.vehicle) {
                super::team::step_in_place_of(
                    learner,
                    std::slice::from_mut(one),
                    super::Batch::SINGLE,
                )?;
            }
        }
        if is_chosen(learner.group, learner.vehicle) {
            learner.drive(&setup, super::Batch::SINGLE)?;
        }
    }
    Ok(())
}
