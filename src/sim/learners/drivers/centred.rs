//! Averaged QMI with the centred update.

use super::driver::{Driver, Intent};
use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, StateId};
use crate::game::Model;
use crate::learn::tabular::CentredQmi;
use crate::learn::{Knowledge, Observation, Stage};
use crate::sim::learners::state::LearnerState;
use crate::sim::learners::stepping::{Decider, PopulationSource};

pub(crate) struct CentredDriver(pub CentredQmi);

impl Decider for &mut CentredQmi {
    #[inline(always)]
    fn choose(&mut self, knowledge: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        self.act(knowledge, state, random)
    }

    #[inline(always)]
    fn learn(&mut self, knowledge: &mut Knowledge, seen: Observation, _: &mut Stream) {
        CentredQmi::learn(self, knowledge, seen);
    }
}

impl Driver for CentredDriver {
    fn begin(&mut self, learner: &mut LearnerState, stage: Stage) {
        self.0.begin(stage, &learner.knowledge.q);
    }

    fn drive(
        &mut self,
        learner: &mut LearnerState,
        model: &Model,
        source: PopulationSource<'_>,
        steps: u64,
    ) -> Result<()> {
        learner.travel(model, &mut self.0, source, steps);
        Ok(())
    }

    fn intent(&self, model: &Model, knowledge: &Knowledge, stage: Stage) -> Result<Intent> {
        let baseline = if self.0.baseline.is_nan() { 0.0 } else { self.0.baseline };
        let lift = baseline / (1.0 - model.discounts[0]);
        let values = knowledge.q.iter().map(|value| value + lift).collect();
        Ok(Intent { policy: Some(stage.policy.policy(&model.space, &knowledge.q)), values })
    }

    fn intended_visits(
        &mut self,
        model: &Model,
        _: &Knowledge,
        _: Stage,
    ) -> Result<Option<Vec<f64>>> {
        Ok(Some(self.0.take_intended_visits(&model.space)))
    }

    fn revised(&mut self, knowledge: &Knowledge, _: &[f64]) {
        self.0.revised(knowledge);
    }

    fn shared_parameters(&mut self) -> &mut [f64] {
        std::slice::from_mut(&mut self.0.baseline)
    }

    fn save(&self, out: &mut StateWriter) -> Result<()> {
        self.0.save(out)
    }

    fn restore(&mut self, model: &Model, _: &Knowledge, saved: StateReader<'_>) -> Result<()> {
        self.0.restore(&model.space, saved)
    }
}
