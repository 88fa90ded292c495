//! Optimistic QMI: Q-learning against the frozen M, which explores by doubting old values.
//!
//! An action that looked bad under an early, congested estimate is never tried again by a sharp
//! policy, and random exploration is slow to reach it. So iteration k begins by moving every value
//! a share `optimism / k²` of the way to the best one. That is the rate at which an averaged
//! estimate forgets its start. Values in use are corrected at once, and a stale one rises until it
//! is tried.
//!
//! With a dispersion θ it is soft Q-learning: a state's value is ln(Σ exp(θ·Q))/θ, and not the largest Q.

use super::{QLearning, StepSizes};
use crate::basics::error::Result;
use crate::basics::policy::maximum;
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, StateId};
use crate::learn::knowledge::Knowledge;
use crate::learn::observation::Observation;
use crate::learn::rule::LearningRule;
use crate::learn::schedule::Stage;

#[derive(Clone, Debug)]
pub(crate) struct OptimisticQmi {
    optimism: f64,
    dispersion: Option<f64>,
    inner: QLearning,
}

impl OptimisticQmi {
    pub fn new(
        knowledge: &Knowledge,
        step_sizes: StepSizes,
        optimism: f64,
        dispersion: Option<f64>,
    ) -> Self {
        Self { optimism, dispersion, inner: QLearning::new(knowledge, step_sizes) }
    }
}

impl LearningRule for OptimisticQmi {
    fn begin(&mut self, knowledge: &mut Knowledge, stage: Stage) {
        let doubt = (self.optimism / (stage.iteration.max(1) as f64).powi(2)).min(1.0);
        let best = maximum(&knowledge.q);
        knowledge.q.iter_mut().for_each(|value| *value = best - (1.0 - doubt) * (best - *value));
        self.inner.begin(knowledge, stage);
    }

    fn act(&mut self, knowledge: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        self.inner.act(knowledge, state, random)
    }

    #[inline(always)]
    fn learn(
        &mut self,
        knowledge: &mut Knowledge,
        mut seen: Observation,
        random: &mut Stream,
    ) -> ActionId {
        if let Some(dispersion) = self.dispersion {
            let values = knowledge.values(seen.next_state);
            let best = maximum(values);
            let sum: f64 = values.iter().map(|value| (dispersion * (value - best)).exp()).sum();
            seen.reward += seen.discount * sum.ln() / dispersion;
        }
        self.inner.learn(knowledge, seen, random)
    }

    fn revised(&mut self, knowledge: &Knowledge, previous: &[f64]) {
        self.inner.revised(knowledge, previous);
    }

    fn save_state(&self, out: &mut StateWriter) -> Result<()> {
        self.inner.save_state(out)
    }

    fn restore_state(&mut self, knowledge: &Knowledge, saved: StateReader<'_>) -> Result<()> {
        self.inner.restore_state(knowledge, saved)
    }
}
