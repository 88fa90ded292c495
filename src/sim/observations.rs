//! What outside agents see, in any kind of world.

use crate::basics::error::{Error, Result};
use crate::basics::figure::Counted;
use crate::basics::space::StateId;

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

impl Observations {
    pub(crate) fn blank(agents: usize) -> Self {
        Self {
            states: vec![StateId::default(); agents],
            action_counts: vec![0; agents],
            rewards: vec![0.0; agents],
            discounts: vec![0.0; agents],
        }
    }
}

pub(crate) fn ensure_one_action_each(actions: usize, agents: usize) -> Result<()> {
    if actions == agents {
        return Ok(());
    }
    let (given, due) = (Counted(actions as u64, "action"), Counted(agents as u64, "learner"));
    Err(Error::input(format!("{given} for {due} with `method: Outside`")))
}
