//! Draws the next state of one vehicle that has chosen its action.

use super::Model;
use crate::basics::random::Stream;
use crate::basics::random::alias::{self, Builder, Slot};
use crate::basics::space::{ActionId, Position, StateId};

/// A sampler for every pair's transition.
#[derive(Clone, Debug)]
pub(crate) enum Moves {
    /// No pair has more than two outcomes, so each is one comparison.
    Binary(Vec<Slot>),
    /// An alias table per pair, laid out like the model's successors.
    General(Vec<Slot>),
}

impl Moves {
    /// The true motion of `model` among `population`.
    pub fn new(model: &Model, population: &[f64]) -> Self {
        let model = model.motion();
        let kernel = model.kernel(population);
        let pairs = || (0..model.space.pair_count()).map(|pair| model.transitions(pair));
        let target = |step: usize| model.successors[step].0;
        if pairs().all(|steps| steps.len() <= 2) {
            let slot = |first, last| Slot::between(target(first), kernel[first], target(last));
            return Self::Binary(pairs().map(|steps| slot(steps.start, steps.end - 1)).collect());
        }
        let mut slots = vec![Slot::default(); kernel.len()];
        let mut builder = Builder::default();
        for steps in pairs() {
            let label = |outcome| target(steps.start + outcome);
            builder.build(&kernel[steps.clone()], label, &mut slots[steps.clone()]);
        }
        Self::General(slots)
    }

    #[inline]
    pub fn step(
        &self,
        model: &Model,
        from: Position,
        action: ActionId,
        random: &mut Stream,
    ) -> Position {
        let motion = model.motion();
        Position(self.draw(motion, motion.space.pair(StateId(from.0), action), random))
    }

    #[inline(always)]
    pub fn draw(&self, model: &Model, pair: usize, random: &mut Stream) -> u32 {
        self.pick(model, pair, random.bits())
    }

    #[inline(always)]
    pub fn pick(&self, model: &Model, pair: usize, draw: u32) -> u32 {
        match self {
            Self::Binary(slots) => slots[pair].pick(draw),
            Self::General(slots) => alias::sample(&slots[model.transitions(pair)], draw),
        }
    }
}
