//! Off-policy QMI: Q-learning under the policy that the outer iteration began with.

use super::maxima::Maxima;
use super::{FixedPolicy, Knowledge, LearningRule, Observation, Stage, StepSizes};
use crate::persist::persist;
use crate::random::Stream;
use crate::space::{ActionId, StateId};

#[derive(Clone, Debug)]
pub(crate) struct OffPolicyQmi {
    step_sizes: StepSizes,
    best: Maxima,
    behaviour: FixedPolicy,
}

persist!(OffPolicyQmi: best, behaviour; step_sizes);

impl OffPolicyQmi {
    pub fn new(step_sizes: StepSizes) -> Self {
        Self { step_sizes, best: Maxima::default(), behaviour: FixedPolicy::default() }
    }
}

impl LearningRule for OffPolicyQmi {
    fn begin(&mut self, knowledge: &mut Knowledge, stage: Stage) {
        self.step_sizes.begin_iteration();
        self.best.reset(knowledge);
        let policy = stage.behaviour.policy(&knowledge.space, &knowledge.q);
        self.behaviour = FixedPolicy::new(&knowledge.space, &policy);
    }

    #[inline(always)]
    fn act(&mut self, knowledge: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        self.behaviour.act(knowledge, state, random)
    }

    #[inline(always)]
    fn learn(
        &mut self,
        knowledge: &mut Knowledge,
        seen: Observation,
        random: &mut Stream,
    ) -> ActionId {
        let next_action = self.act(knowledge, seen.next_state, random);
        let pair = knowledge.space.pair(seen.state, seen.action);

        let old = knowledge.q[pair];
        let target = seen.reward + seen.discount * self.best.of(seen.next_state);
        let new = old + self.step_sizes.next(pair) * (target - old);
        knowledge.q[pair] = new;

        self.best.update(knowledge, seen.state, old, new);
        next_action
    }

    fn revised(&mut self, knowledge: &Knowledge, _: &[f64]) {
        self.best.reset(knowledge);
    }
}
