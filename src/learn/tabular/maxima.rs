//! The largest value of every row of Q, kept up to date one change at a time.

use crate::basics::policy::maximum;
use crate::basics::space::StateId;
use crate::learn::knowledge::Knowledge;

#[derive(Clone, Debug, Default)]
pub(super) struct Maxima {
    by_state: Vec<f64>,
    /// A short row is cheaper to scan than a branch is to mispredict.
    rows_are_short: bool,
}

impl Maxima {
    pub fn reset(&mut self, knowledge: &Knowledge) {
        self.rows_are_short = knowledge.q.len() <= 3 * knowledge.state_count();
        self.by_state.clear();
        self.by_state
            .extend(knowledge.space.states().map(|state| maximum(knowledge.values(state))));
    }

    #[inline(always)]
    pub fn state_count(&self) -> usize {
        self.by_state.len()
    }

    #[inline(always)]
    pub fn of(&self, state: StateId) -> f64 {
        self.by_state[state.index()]
    }

    /// One value of `state` went from `old` to `new`.
    #[inline(always)]
    pub fn update(&mut self, knowledge: &Knowledge, state: StateId, old: f64, new: f64) {
        let best = &mut self.by_state[state.index()];
        if self.rows_are_short || old == *best {
            *best = maximum(knowledge.values(state));
        } else {
            *best = if new > *best { new } else { *best };
        }
    }
}
