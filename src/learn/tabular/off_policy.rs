//! Off-policy QMI: Q-learning under the policy that the outer iteration began with.

use super::StepSizes;
use super::maxima::Maxima;
use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, StateId};
use crate::learn::fixed::FixedPolicy;
use crate::learn::knowledge::Knowledge;
use crate::learn::observation::Observation;
use crate::learn::rule::LearningRule;
use crate::learn::schedule::Stage;

#[derive(Clone, Debug)]
pub(crate) struct OffPolicyQmi {
    step_sizes: StepSizes,
    best: Maxima,

    behaviour: FixedPolicy,
}

impl OffPolicyQmi {
    pub fn new(step_sizes: StepSizes) -> Self {
        Self { step_sizes, best: Maxima::default(), behaviour: FixedPolicy::default() }
    }

    /// The probability of every pair, which holds for the whole outer iteration.
    pub fn chances(&self) -> &[f64] {
        self.behaviour.chances()
    }

    /// As [`Knowledge::assert_size`].
    #[inline(always)]
    pub fn assert_size(&self, states: usize) {
        assert!(self.best.state_count() == states);
    }

    /// The Q update of Algorithm 1.
    #[inline(always)]
    pub fn update(&mut self, knowledge: &mut Knowledge, seen: Observation) {
        let old = knowledge.q[seen.pair];
        let target = seen.reward + seen.discount * self.best.of(seen.next_state);
        let new = old + self.step_sizes.next(seen.pair) * (target - old);
        knowledge.q[seen.pair] = new;
        self.best.update(knowledge, seen.state, old, new);
    }
}

impl LearningRule for OffPolicyQmi {
    fn begin(&mut self, knowledge: &mut Knowledge, stage: Stage) {
        self.step_sizes.begin_iteration();
        self.best.reset(knowledge);
        let chances = stage.behaviour.policy(&knowledge.space, &knowledge.q);
        self.behaviour = FixedPolicy::new(&knowledge.space, chances);
    }

    #[inline(always)]
    fn act(&mut self, knowledge: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        self.behaviour.draw(&knowledge.space, state, random)
    }

    #[inline(always)]
    fn learn(
        &mut self,
        knowledge: &mut Knowledge,
        seen: Observation,
        random: &mut Stream,
    ) -> ActionId {
        self.update(knowledge, seen);
        self.act(knowledge, seen.next_state, random)
    }

    fn revised(&mut self, knowledge: &Knowledge, _: &[f64]) {
        self.best.reset(knowledge);
    }

    fn save_state(&self, out: &mut StateWriter) -> Result<()> {
        self.step_sizes.save(out)?;
        self.behaviour.save(out)
    }

    fn restore_state(&mut self, knowledge: &Knowledge, saved: StateReader<'_>) -> Result<()> {
        self.best.reset(knowledge);
        self.behaviour = FixedPolicy::restore(&knowledge.space, saved)?;
        self.step_sizes.restore(saved)
    }
}
