//! On-policy QMI: SARSA under the policy of the running mix of the iteration's Q tables.

use super::StepSizes;
use super::mix::Mix;
use super::sampler::Sampler;
use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, StateId};
use crate::learn::knowledge::Knowledge;
use crate::learn::observation::Observation;
use crate::learn::rule::LearningRule;
use crate::learn::schedule::Stage;

#[derive(Clone, Debug)]
pub(crate) struct OnPolicyQmi {
    step_sizes: StepSizes,
    mix: Mix,
    behaviour: Sampler,
}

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

    fn save_state(&self, out: &mut StateWriter) -> Result<()> {
        out.put("mix", &self.mix)?;
        self.step_sizes.save(out)?;
        self.behaviour.save(out)
    }

    fn restore_state(&mut self, knowledge: &Knowledge, saved: StateReader<'_>) -> Result<()> {
        self.mix = saved.get("mix")?;
        self.step_sizes.restore(saved)?;
        self.behaviour.restore(knowledge, saved)
    }
}
