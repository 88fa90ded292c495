//! Steps that are drawn before they are taken.
//!
//! Under a fixed policy and kernel, the steps out of a state are independent draws from one
//! distribution. So each state keeps a queue of them, and draws a whole queue at a time. The
//! trajectory has the same law, and a step no longer waits for the lookups that decide it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::basics::error::{Error, Result};
use crate::basics::random::Stream;
use crate::basics::random::alias::{self, Builder, Slot};
use crate::basics::space::{ActionId, StateId};
use crate::game::Model;

/// A queue has a step for each of its state's transitions, within these bounds.
const SHORTEST_QUEUE: usize = 8;
const LONGEST_QUEUE: usize = 128;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Step {
    pub action: ActionId,
    pub next_state: StateId,
}

/// A slot of an alias table over actions and moves together.
#[derive(Clone, Copy, Debug)]
struct Fork {
    threshold: u32,
    steps: [Step; 2],
}

/// The part of a state's queue that every step reads.
#[derive(Clone, Copy, Debug)]
struct Head {
    /// A copy, so that one lookup leads from a state to the next.
    upcoming: Step,
    /// Where the steps after it lie.
    next: u32,
    end: u32,
}

/// Where a state's queue and its alias table lie.
#[derive(Clone, Debug)]
struct Extent {
    steps: Range<usize>,
    forks: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PresampledSteps {
    heads: Vec<Head>,
    extents: Vec<Extent>,
    steps: Vec<Step>,
    forks: Vec<Fork>,
}

impl PresampledSteps {
    /// The motion of `model` must not depend on the population.
    pub fn new(model: &Model, policy: &[f64], random: &mut Stream) -> Self {
        let mut queues = Self::empty(model, policy);
        // Each head's placeholder gives way to a drawn step.
        let mut guide = queues.guide();
        for state in model.space.states() {
            guide(state, random);
        }
        drop(guide);
        queues
    }

    /// By state: the steps that are drawn and not yet taken, in order.
    pub fn waiting(&self) -> Vec<Vec<Step>> {
        let later = |head: &Head| &self.steps[head.next as usize..head.end as usize];
        self.heads.iter().map(|head| [&[head.upcoming], later(head)].concat()).collect()
    }

    pub fn with_waiting(model: &Model, policy: &[f64], waiting: &[Vec<Step>]) -> Result<Self> {
        let mut queues = Self::empty(model, policy);
        for (state, (head, extent)) in queues.heads.iter_mut().zip(&queues.extents).enumerate() {
            let (upcoming, later) = waiting
                .get(state)
                .and_then(|steps| steps.split_first())
                .filter(|(_, later)| later.len() <= extent.steps.len())
                .ok_or_else(|| Error::input("the drawn steps do not fit the game"))?;
            head.upcoming = *upcoming;
            head.next = head.end - later.len() as u32;
            queues.steps[head.next as usize..head.end as usize].copy_from_slice(later);
        }
        Ok(queues)
    }

    fn empty(model: &Model, policy: &[f64]) -> Self {
        let (kernel, mut queues) = (model.kernel(&model.start), Self::default());
        let (mut builder, mut slots) = (Builder::default(), Vec::new());
        let (mut weights, mut outcomes) = (Vec::new(), Vec::new());
        for row in model.space.states().map(|state| model.space.row(state)) {
            weights.clear();
            outcomes.clear();
            for (action, pair) in row.enumerate() {
                for transition in model.transitions(pair) {
                    let next_state = model.successors[transition];
                    weights.push(policy[pair] * kernel[transition]);
                    outcomes.push(Step { action: ActionId::new(action), next_state });
                }
            }
            slots.resize(weights.len(), Slot::default());
            builder.build(&weights, |outcome| outcome as u32, &mut slots);
            let length = slots.len().clamp(SHORTEST_QUEUE, LONGEST_QUEUE).next_multiple_of(2);
            let steps = queues.steps.len()..queues.steps.len() + length;
            let forks = queues.forks.len()..queues.forks.len() + slots.len();
            queues.steps.resize(steps.end, Step::default());
            queues.forks.extend(slots.iter().map(|slot| Fork {
                threshold: slot.threshold,
                steps: [slot.below, slot.above].map(|outcome| outcomes[outcome as usize]),
            }));
            let end = steps.end as u32;
            queues.heads.push(Head { upcoming: Step::default(), next: end, end });
            queues.extents.push(Extent { steps, forks });
        }

        queues
    }

    /// A function that gives the next step out of a state.
    #[inline(always)]
    pub fn guide(&mut self) -> impl FnMut(StateId, &mut Stream) -> Step {
        let (heads, steps) = (&mut self.heads[..], &mut self.steps[..]);
        let (extents, forks) = (&self.extents, &self.forks);
        #[inline(always)]
        move |state, random| {
            let head = &mut heads[state.index()];
            if head.next == head.end {
                let extent = extents[state.index()].clone();
                head.next = extent.steps.start as u32;
                *random = refill(&mut steps[extent.steps], &forks[extent.forks], random.clone());
            }
            let later = steps[head.next as usize];
            head.next += 1;
            std::mem::replace(&mut head.upcoming, later)
        }
    }
}

/// The stream goes by value, so that both loops can keep it in registers.
#[cold]
#[inline(never)]
fn refill(steps: &mut [Step], forks: &[Fork], mut random: Stream) -> Stream {
    for two in steps.as_chunks_mut::<2>().0 {
        *two = random.two_draws().map(|draw| {
            let (slot, within) = alias::split(draw, forks.len() as u32);
            let fork = &forks[slot as usize];
            fork.steps[usize::from(within >= fork.threshold)]
        });
    }
    random
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basics::policy::Operator;
    use crate::basics::random::Purpose;
    use crate::testing::{assert_counts_fit, scenario};

    /// One long trajectory, cut where it is in cell 0, so that many stretches span a refill.
    #[test]
    fn stretches_of_a_trajectory_have_the_probabilities_of_the_policy_and_the_kernel() {
        const LENGTH: u32 = 6;
        let model = scenario("(game: Ring(cells: 2, speeds: 2))", &[]).model();
        let chances = Operator::softmax(1.0).policy(&model.space, &[0.0, 0.4, 0.9, 0.0]);
        let mut random = Stream::new(4, Purpose::Learner, 0);
        let mut presampled = PresampledSteps::new(&model, &chances, &mut random);
        let (mut next_step, mut state) = (presampled.guide(), StateId(0));
        // A step is a digit: it stands still, tries to move and does not, or moves.
        let mut counts = vec![0; 3usize.pow(LENGTH)];
        for _ in 0..200_000 {
            while state.index() != 0 {
                state = next_step(state, &mut random).next_state;
            }
            let digits = (0..LENGTH).map(|_| {
                let Step { action, next_state } = next_step(state, &mut random);
                action.index()
                    + usize::from(std::mem::replace(&mut state, next_state) != next_state)
            });
            let path: usize = digits.zip(0..).map(|(digit, place)| digit * 3usize.pow(place)).sum();
            counts[path] += 1;
        }
        let expected = (0..counts.len()).map(|path| {
            let digits = (0..LENGTH).map(|place| path / 3usize.pow(place) % 3);
            let (chance, _) = digits.fold((1.0, 0), |(chance, cell), digit| match digit {
                0 => (chance * chances[2 * cell], cell),
                _ => (chance * chances[2 * cell + 1] / 2.0, cell ^ (digit - 1)),
            });
            chance
        });
        assert_counts_fit(&counts, &expected.collect::<Vec<_>>());
    }
}
