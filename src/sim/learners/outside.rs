//! Learners whose actions come from outside the world, in batches.

use bevy_ecs::prelude::*;

use super::drivers::Legality;
use super::learner::{Learner, in_order};
use crate::basics::error::{Error, Result};
use crate::basics::figure::Counted;
use crate::basics::space::{ActionId, StateId};

/// What the learners with `method: Outside` see. Each list has an entry for each of them, in the
/// order of their numbers.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Observations {
    /// Where it is.
    pub states: Vec<StateId>,
    /// How many actions are legal there. They are numbered from 0.
    pub action_counts: Vec<usize>,
    /// What its last step earned; 0 before the first.
    pub rewards: Vec<f64>,
    /// The weight that its last step gives to everything from here on; 0 before the first.
    pub discounts: Vec<f64>,
}

pub(crate) fn observations(learners: &[&Learner]) -> Observations {
    let mut seen = Observations::default();
    for learner in learners {
        let Some([reward, discount]) = learner.driver.last_payment() else { continue };
        seen.states.push(learner.state());
        seen.action_counts.push(learner.own.model.space.row(learner.state()).len());
        seen.rewards.push(reward);
        seen.discounts.push(discount);
    }
    seen
}

/// Leaves each action for its learner's next step, or none if any is at fault.
pub(crate) fn hand_out_actions(world: &mut World, actions: &[ActionId]) -> Result<()> {
    let mut query = world.query::<&mut Learner>();
    let outside = in_order(query.iter_mut(world).filter(|one| one.driver.last_payment().is_some()));
    if outside.len() != actions.len() {
        let (given, due) =
            (Counted(actions.len() as u64, "action"), Counted(outside.len() as u64, "learner"));
        return Err(Error::input(format!("{given} for {due} with `method: Outside`")));
    }
    for (index, (learner, action)) in outside.iter().zip(actions).enumerate() {
        let (model, mut legality) = (&learner.own.model, Legality::default());
        legality.admit(&model.space, learner.state(), *action);
        legality
            .check(model)
            .map_err(|error| error.about(&format!("entry {index} of the actions")))?;
    }
    outside.into_iter().zip(actions).for_each(|(mut learner, action)| learner.own.action = *action);
    Ok(())
}
