//! The largest value of every row of Q, kept up to date one change at a time.

use serde::{Deserialize, Serialize};

use super::Knowledge;
use crate::policy::maximum;
use crate::space::StateId;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Maxima(Vec<f64>);

impl Maxima {
    pub fn reset(&mut self, knowledge: &Knowledge) {
        self.0.clear();
        self.0.extend(knowledge.space.states().map(|state| maximum(knowledge.values(state))));
    }

    #[inline(always)]
    pub fn of(&self, state: StateId) -> f64 {
        self.0[state.index()]
    }

    /// One value of `state` went from `old` to `new`.
    #[inline(always)]
    pub fn update(&mut self, knowledge: &Knowledge, state: StateId, old: f64, new: f64) {
        let best = &mut self.0[state.index()];
        // A short row is cheaper to scan than a branch is to mispredict.
        let values = knowledge.values(state);
        if values.len() <= 2 || old == *best {
            *best = maximum(values);
        } else {
            *best = if new > *best { new } else { *best };
        }
    }
}
