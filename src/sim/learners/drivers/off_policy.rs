//! Off-policy QMI, whose steps can be drawn before it has learned from the last.

use super::driver::{Driver, Intent};
use super::rule::RuleDriver;
use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Position, StateId};
use crate::game::Model;
use crate::learn::tabular::OffPolicyQmi;
use crate::learn::{Knowledge, Observation, Stage};
use crate::sim::learners::presampled::{PresampledSteps, Step};
use crate::sim::learners::state::LearnerState;
use crate::sim::learners::stepping::{Decider, Effect, PopulationSource};

pub(crate) struct OffPolicyDriver {
    rule: RuleDriver<OffPolicyQmi>,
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

impl OffPolicyDriver {
    pub fn new(rule: OffPolicyQmi) -> Self {
        Self { rule: RuleDriver(rule), presampled: None }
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

impl Driver for OffPolicyDriver {
    fn begin(&mut self, learner: &mut LearnerState, stage: Stage) {
        self.rule.begin(learner, stage);
    }

    fn drive(
        &mut self,
        learner: &mut LearnerState,
        model: &Model,
        source: PopulationSource<'_>,
        steps: u64,
    ) -> Result<()> {
        let (PopulationSource::Frozen { rewards, .. }, 1) = (source, model.resolution()) else {
            return self.rule.drive(learner, model, source, steps);
        };
        let rule = &mut self.rule.0;
        let presampled = self.presampled.get_or_insert_with(|| {
            PresampledSteps::new(model, rule.chances(), &mut learner.random)
        });
        follow(learner, model, rule, rewards, steps, presampled.guide());
        Ok(())
    }

    fn end(&mut self) {
        self.presampled = None;
    }

    fn intent(&self, model: &Model, knowledge: &Knowledge, stage: Stage) -> Result<Intent> {
        self.rule.intent(model, knowledge, stage)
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
        model: &Model,
        knowledge: &Knowledge,
        saved: StateReader<'_>,
    ) -> Result<()> {
        self.rule.restore(model, knowledge, saved)?;
        let waiting: Option<Vec<Vec<Step>>> = saved.get("drawn_steps")?;
        let restored = waiting
            .map(|steps| PresampledSteps::with_waiting(model, self.rule.0.chances(), &steps));
        self.presampled = restored.transpose()?;
        Ok(())
    }
}
