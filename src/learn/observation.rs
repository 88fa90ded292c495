//! What a learner is shown.

use crate::basics::space::{ActionId, StateId};

/// All that one step shows a learner.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Observation {
    /// Where it was.
    pub state: StateId,
    /// What it did.
    pub action: ActionId,
    /// What it earned.
    pub reward: f64,
    /// Where it is now.
    pub next_state: StateId,
    /// The weight of everything from `next_state` on.
    pub discount: f64,
    /// Where `state` and `action` lie in a flat table.
    pub(crate) pair: usize,
}
