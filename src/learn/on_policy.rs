//! On-policy QMI: SARSA under the policy of the running mix of the iteration's Q tables.

use super::mix::Mix;
use super::sampler::Sampler;
use super::{Knowledge, LearningRule, Observation, Stage, StepSizes};
use crate::persist::persist;
use crate::random::Stream;
use crate::space::{ActionId, StateId};

#[derive(Clone, Debug)]
pub(crate) struct OnPolicyQmi {
    step_sizes: StepSizes,
    mix: Mix,
    behaviour: Sampler,
}

persist!(OnPolicyQmi: mix; behaviour, step_sizes);

impl OnPolicyQmi {
    pub fn new(knowledge: &Knowledge, step_sizes: StepSizes) -> Self {
        let mut mix = Mix::default();
        mix.restart(knowledge.q.len());
        Self { step_sizes, mix, behaviour: Sampler::new(knowledge) }
    }
}

impl LearningRule for OnPolicyQmi {
    fn begin(&mut self, knowledge: &mut Knowledge, stage: Stage) {
        self.step_sizes.begin_iteration();
        self.mix.restart(knowledge.q.len());
        self.behaviour.reset(stage.behaviour);
    }

    #[inline(always)]
    fn act(&mut self, knowledge: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        self.behaviour.draw(knowledge, &self.mix, state, random)
    }

    #[inline(always)]
    fn learn(
        &mut self,
        knowledge: &mut Knowledge,
        seen: Observation,
        random: &mut Stream,
    ) -> ActionId {
        let next_action = self.act(knowledge, seen.next_state, random);
        let pair = seen.pair;
        let next_pair = knowledge.space.pair(seen.next_state, next_action);

        let q = &mut knowledge.q;
        let target = seen.reward + seen.discount * q[next_pair];
        let change = self.step_sizes.next(pair) * (target - q[pair]);
        q[pair] += change;

        self.behaviour.note(seen.state, pair, q[pair]);
        self.mix.push(pair, change);
        next_action
    }

    fn revised(&mut self, knowledge: &Knowledge, previous: &[f64]) {
        self.mix.amend(knowledge.q.iter().zip(previous).map(|(new, old)| new - old));
        self.behaviour.forget();
    }

    fn acting_values(&self, knowledge: &Knowledge) -> Vec<f64> {
        (0..knowledge.q.len()).map(|pair| self.mix.value(&knowledge.q, pair)).collect()
    }
}
