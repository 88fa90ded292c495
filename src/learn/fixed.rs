//! A policy that does not change, drawn from in constant time.

use serde::{Deserialize, Serialize};

use super::{Knowledge, LearningRule, Observation, Stage};
use crate::persist::persist;
use crate::random::Stream;
use crate::random::alias::{self, Builder, Slot};
use crate::space::{ActionId, Space, StateId};

/// As a rule, it is what a learner follows once its policy is frozen.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct FixedPolicy {
    slots: Vec<Slot>,
}

persist!(FixedPolicy: slots);

impl FixedPolicy {
    pub fn new(space: &Space, policy: &[f64]) -> Self {
        let (mut slots, mut builder) = (vec![Slot::default(); policy.len()], Builder::default());
        for row in space.states().map(|state| space.row(state)) {
            builder.build(&policy[row.clone()], |action| action as u32, &mut slots[row]);
        }
        Self { slots }
    }
}

impl LearningRule for FixedPolicy {
    fn begin(&mut self, _: &mut Knowledge, _: Stage) {}

    #[inline(always)]
    fn act(&mut self, knowledge: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        ActionId(alias::sample(&self.slots[knowledge.space.row(state)], random.bits()))
    }

    fn learn(
        &mut self,
        knowledge: &mut Knowledge,
        seen: Observation,
        random: &mut Stream,
    ) -> ActionId {
        self.act(knowledge, seen.next_state, random)
    }
}
