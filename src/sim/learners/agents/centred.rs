//! Averaged QMI with the centred update.

use super::dynamic::{DynAgent, Intent};
use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, StateId};
use crate::learn::tabular::CentredQmi;
use crate::learn::{Knowledge, Observation, Stage};
use crate::sim::learners::environment::{Batch, Decider, Environment};
use crate::sim::learners::state::LearnerState;
use crate::sim::table::travel;

pub(crate) struct CentredAgent {
    pub qmi: CentredQmi,
    pub discount: f64,
}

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

impl DynAgent for CentredAgent {
    fn begin(&mut self, learner: &mut LearnerState, stage: Stage) {
        self.qmi.begin(stage, &learner.knowledge);
    }

    fn drive(
        &mut self,
        learner: &mut LearnerState,
        environment: &mut dyn Environment,
        batch: Batch<'_>,
    ) -> Result<()> {
        travel(learner, environment, &mut self.qmi, batch)?;
        Ok(())
    }

    fn intent(&self, learner: &LearnerState, stage: Stage) -> Result<Intent> {
        let baseline = if self.qmi.baseline.is_nan() { 0.0 } else { self.qmi.baseline };
        let lift = baseline / (1.0 - self.discount);
        let knowledge = &learner.knowledge;
        let values = knowledge.q.iter().map(|value| value + lift).collect();
        Ok(Intent { policy: Some(self.qmi.policy(knowledge, stage)), values })
    }

    fn intended_visits(&mut self, learner: &LearnerState, _: Stage) -> Result<Option<Vec<f64>>> {
        Ok(Some(self.qmi.take_intended_visits(&learner.knowledge.space)))
    }

    fn revised(&mut self, knowledge: &Knowledge, _: &[f64]) {
        self.qmi.revised(knowledge);
    }

    fn shared_parameters(&mut self) -> &mut [f64] {
        std::slice::from_mut(&mut self.qmi.baseline)
    }

    fn save(&self, out: &mut StateWriter) -> Result<()> {
        self.qmi.save(out)
    }

    fn restore(
        &mut self,
        learner: &LearnerState,
        _: &dyn Environment,
        saved: StateReader<'_>,
    ) -> Result<()> {
        self.qmi.restore(&learner.knowledge.space, saved)
    }
}
