//! Rules that act on Q as it is at each step, with no mix and no frozen behaviour.

use super::StepSizes;
use super::maxima::Maxima;
use super::sampler::{Current, Sampler};
use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, StateId};
use crate::learn::knowledge::Knowledge;
use crate::learn::observation::Observation;
use crate::learn::rule::LearningRule;
use crate::learn::schedule::Stage;

/// SemiSGD (Zhang, Chen and Di): SARSA, with Q and M at one constant rate.
pub(crate) type SemiSgd = SingleLoop<false>;

/// Two-timescale Q-learning (Angiuli, Fouque and Laurière) when M moves on every step, far slower
/// than Q.
pub(crate) type QLearning = SingleLoop<true>;

#[derive(Clone, Debug)]
pub(crate) struct SingleLoop<const BACKS_UP_BEST: bool> {
    step_sizes: StepSizes,
    best: Maxima,
    behaviour: Sampler,
}

impl<const BACKS_UP_BEST: bool> SingleLoop<BACKS_UP_BEST> {
    pub fn new(knowledge: &Knowledge, step_sizes: StepSizes) -> Self {
        Self { step_sizes, best: Maxima::default(), behaviour: Sampler::new(knowledge) }
    }
}

impl<const BACKS_UP_BEST: bool> LearningRule for SingleLoop<BACKS_UP_BEST> {
    fn begin(&mut self, knowledge: &mut Knowledge, stage: Stage) {
        self.step_sizes.begin_iteration();
        self.best.reset(knowledge);
        self.behaviour.reset(stage.behaviour);
    }

    #[inline(always)]
    fn act(&mut self, knowledge: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        self.behaviour.draw(knowledge, &Current, state, random)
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
        let later = match BACKS_UP_BEST {
            true => self.best.of(seen.next_state),
            false => knowledge.values(seen.next_state)[next_action.index()],
        };

        let old = knowledge.q[pair];
        let new = old + self.step_sizes.next(pair) * (seen.reward + seen.discount * later - old);
        knowledge.q[pair] = new;

        self.behaviour.note(seen.state, pair, new);
        if BACKS_UP_BEST {
            self.best.update(knowledge, seen.state, old, new);
        }
        next_action
    }

    fn revised(&mut self, knowledge: &Knowledge, _: &[f64]) {
        self.best.reset(knowledge);
        self.behaviour.forget();
    }

    fn save_state(&self, out: &mut StateWriter) -> Result<()> {
        self.step_sizes.save(out)?;
        self.behaviour.save(out)
    }

    fn restore_state(&mut self, knowledge: &Knowledge, saved: StateReader<'_>) -> Result<()> {
        self.best.reset(knowledge);
        self.step_sizes.restore(saved)?;
        self.behaviour.restore(knowledge, saved)
    }
}
