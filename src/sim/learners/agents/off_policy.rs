//! Off-policy QMI, whose steps can be drawn before it has learned from the last.

use super::dynamic::{DynAgent, Intent};
use super::rule::RuleAgent;
use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Position, StateId};
use crate::game::Model;
use crate::learn::tabular::OffPolicyQmi;
use crate::learn::{Knowledge, Observation, Stage};
use crate::sim::learners::environment::{Batch, Decider, Environment};
use crate::sim::learners::state::LearnerState;
use crate::sim::table::{Effect, PresampledSteps, Step, TableEnvironment};

pub(crate) struct OffPolicyAgent {
    rule: RuleAgent<OffPolicyQmi>,
    /// `None` until an outer iteration has a use for them.
    presampled: Option<PresampledSteps>,
}

struct DrawnAhead<'a, G> {
    rule: &'a mut OffPolicyQmi,
    guide: G,
    next_state: StateId,
}

impl<G: FnMut(StateId, &mut Stream) -> Step> Decider for DrawnAhead<'_, G> {
    #[inline(always)]
    fn choose(&mut self, _: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        let Step { action, next_state } = (self.guide)(state, random);
        self.next_state = next_state;
        action
    }

    #[inline(always)]
    fn learn(&mut self, knowledge: &mut Knowledge, seen: Observation, _: &mut Stream) {
        self.rule.update(knowledge, seen);
    }
}

impl OffPolicyAgent {
    pub fn new(rule: OffPolicyQmi) -> Self {
        Self { rule: RuleAgent(rule), presampled: None }
    }
}

#[inline(never)]
fn follow(
    learner: &mut LearnerState,
    model: &Model,
    rule: &mut OffPolicyQmi,
    rewards: &[f64],
    steps: u64,
    guide: impl FnMut(StateId, &mut Stream) -> Step,
) {
    learner.knowledge.assert_size(model.discounts.len(), rewards.len());
    rule.assert_size(model.discounts.len());
    let decider = DrawnAhead { rule, guide, next_state: StateId(0) };
    learner.walk(model, decider, steps, |drawn, _, _, choice| Effect {
        reward: rewards[choice.pair],
        position: Position(drawn.next_state.0),
        state: drawn.next_state,
    });
}

impl DynAgent for OffPolicyAgent {
    fn begin(&mut self, learner: &mut LearnerState, stage: Stage) {
        self.rule.begin(learner, stage);
    }

    fn drive(
        &mut self,
        learner: &mut LearnerState,
        environment: &mut dyn Environment,
        batch: Batch<'_>,
    ) -> Result<()> {
        let table = environment.of_type::<TableEnvironment>();
        let Some((model, rewards)) =
            table.and_then(|table| Some((&*table.model, table.fixed_rewards(batch)?)))
        else {
            return self.rule.drive(learner, environment, batch);
        };
        let rule = &mut self.rule.0;
        let presampled = self.presampled.get_or_insert_with(|| {
            PresampledSteps::new(model, rule.chances(), &mut learner.random)
        });
        follow(learner, model, rule, rewards, batch.steps, presampled.guide());
        Ok(())
    }

    fn end(&mut self, _: &mut LearnerState, _: Stage) {
        self.presampled = None;
    }

    fn intent(&self, learner: &LearnerState, stage: Stage) -> Result<Intent> {
        self.rule.intent(learner, stage)
    }

    fn revised(&mut self, knowledge: &Knowledge, previous: &[f64]) {
        self.rule.revised(knowledge, previous);
    }

    fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("drawn_steps", &self.presampled.as_ref().map(PresampledSteps::waiting))?;
        self.rule.save(out)
    }

    fn restore(
        &mut self,
        learner: &LearnerState,
        environment: &dyn Environment,
        saved: StateReader<'_>,
    ) -> Result<()> {
        self.rule.restore(learner, environment, saved)?;
        let waiting: Option<Vec<Vec<Step>>> = saved.get("drawn_steps")?;
        let restored =
            waiting.zip(environment.of_type::<TableEnvironment>()).map(|(steps, table)| {
                PresampledSteps::with_waiting(&table.model, self.rule.0.chances(), &steps)
            });
        self.presampled = restored.transpose()?;
        Ok(())
    }
}
