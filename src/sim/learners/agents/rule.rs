//! Learners that choose each action at the end of the step before, as SARSA must.

use super::dynamic::{DynAgent, Intent, Legality};
use crate::basics::error::{Error, Result};
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, StateId};
use crate::learn::{FixedPolicy, Knowledge, LearningRule, Observation, Stage};
use crate::sim::learners::environment::{Batch, Decider, Environment};
use crate::sim::learners::state::LearnerState;
use crate::sim::table::travel;

pub(crate) struct RuleAgent<R>(pub R);

struct ChoosingAhead<'a, R> {
    rule: &'a mut R,
    next: ActionId,
}

impl<R: LearningRule> Decider for ChoosingAhead<'_, R> {
    #[inline(always)]
    fn choose(&mut self, _: &Knowledge, _: StateId, _: &mut Stream) -> ActionId {
        self.next
    }

    #[inline(always)]
    fn learn(&mut self, knowledge: &mut Knowledge, seen: Observation, random: &mut Stream) {
        self.next = self.rule.learn(knowledge, seen, random);
    }
}

impl<R: LearningRule> DynAgent for RuleAgent<R> {
    fn begin(&mut self, learner: &mut LearnerState, stage: Stage) {
        let state = learner.state();
        self.0.begin(&mut learner.knowledge, stage);
        learner.action = self.0.act(&learner.knowledge, state, &mut learner.random);
    }

    fn drive(
        &mut self,
        learner: &mut LearnerState,
        environment: &mut dyn Environment,
        batch: Batch<'_>,
    ) -> Result<()> {
        let decider = ChoosingAhead { rule: &mut self.0, next: learner.action };
        learner.action = travel(learner, environment, decider, batch)?.next;
        Ok(())
    }

    fn intent(&self, learner: &LearnerState, stage: Stage) -> Result<Intent> {
        let knowledge = &learner.knowledge;
        let values = self.0.acting_values(knowledge);
        let (given, due) = (values.len(), knowledge.space.pair_count());
        if given != due {
            return Err(Error::input(format!(
                "`acting_values` gave {given} values for {due} state-action pairs"
            )));
        }
        Ok(Intent { policy: Some(stage.policy.policy(&knowledge.space, &values)), values })
    }

    fn revised(&mut self, knowledge: &Knowledge, previous: &[f64]) {
        self.0.revised(knowledge, previous);
    }

    fn save(&self, out: &mut StateWriter) -> Result<()> {
        self.0.save_state(out)
    }

    fn restore(
        &mut self,
        learner: &LearnerState,
        _: &dyn Environment,
        saved: StateReader<'_>,
    ) -> Result<()> {
        self.0.restore_state(&learner.knowledge, saved)
    }
}

/// A user's rule. It runs in the same loop as a built-in one, and its actions are checked.
pub(crate) struct UserRule<R>(pub RuleAgent<R>);

struct Checked<D> {
    decider: D,
    legality: Legality,
}

impl<D: Decider> Decider for Checked<D> {
    #[inline(always)]
    fn choose(&mut self, knowledge: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        let action = self.decider.choose(knowledge, state, random);
        self.legality.admit(&knowledge.space, state, action)
    }

    #[inline(always)]
    fn learn(&mut self, knowledge: &mut Knowledge, seen: Observation, random: &mut Stream) {
        self.decider.learn(knowledge, seen, random);
    }
}

impl<R: LearningRule> DynAgent for UserRule<R> {
    fn begin(&mut self, learner: &mut LearnerState, stage: Stage) {
        self.0.begin(learner, stage);
    }

    fn drive(
        &mut self,
        learner: &mut LearnerState,
        environment: &mut dyn Environment,
        batch: Batch<'_>,
    ) -> Result<()> {
        let decider = ChoosingAhead { rule: &mut self.0.0, next: learner.action };
        let checked = travel(
            learner,
            environment,
            Checked { decider, legality: Legality::default() },
            batch,
        )?;
        learner.action = checked.decider.next;
        checked.legality.check(&*learner.states.game)
    }

    fn intent(&self, learner: &LearnerState, stage: Stage) -> Result<Intent> {
        self.0.intent(learner, stage)
    }

    fn revised(&mut self, knowledge: &Knowledge, previous: &[f64]) {
        self.0.revised(knowledge, previous);
    }

    fn save(&self, out: &mut StateWriter) -> Result<()> {
        self.0.save(out)
    }

    fn restore(
        &mut self,
        learner: &LearnerState,
        environment: &dyn Environment,
        saved: StateReader<'_>,
    ) -> Result<()> {
        self.0.restore(learner, environment, saved)
    }
}

/// What any learner becomes once its policy is frozen.
#[derive(Default)]
pub(crate) struct RetiredAgent {
    pub policy: FixedPolicy,
    /// Its last step is paid in the tick in which it retires, and must still be reported.
    pub last_payment: Option<[f64; 2]>,
}

impl Decider for ChoosingAhead<'_, RetiredAgent> {
    #[inline(always)]
    fn choose(&mut self, _: &Knowledge, _: StateId, _: &mut Stream) -> ActionId {
        self.next
    }

    #[inline(always)]
    fn learn(&mut self, knowledge: &mut Knowledge, seen: Observation, random: &mut Stream) {
        self.next = self.rule.policy.draw(&knowledge.space, seen.next_state, random);
    }
}

impl DynAgent for RetiredAgent {
    fn drive(
        &mut self,
        learner: &mut LearnerState,
        environment: &mut dyn Environment,
        batch: Batch<'_>,
    ) -> Result<()> {
        self.last_payment = None;
        let decider = ChoosingAhead { rule: self, next: learner.action };
        learner.action = travel(learner, environment, decider, batch)?.next;
        Ok(())
    }

    fn frozen_policy(&self) -> Option<&FixedPolicy> {
        Some(&self.policy)
    }

    fn last_payment(&self) -> Option<[f64; 2]> {
        self.last_payment
    }

    fn save(&self, out: &mut StateWriter) -> Result<()> {
        self.policy.save(out)
    }

    fn restore(
        &mut self,
        learner: &LearnerState,
        _: &dyn Environment,
        saved: StateReader<'_>,
    ) -> Result<()> {
        self.policy = FixedPolicy::restore(&learner.knowledge.space, saved)?;
        Ok(())
    }
}
