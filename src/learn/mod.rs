//! QM iteration and its relatives. Nothing here can see the game, the crowd or the referee: a
//! learner knows how many actions each state has, and what it observes.

mod current;
mod fixed;
mod knowledge;
mod maxima;
mod mix;
mod off_policy;
mod on_policy;
mod optimistic;
mod sampler;
mod schedule;
mod sharing;
mod step_size;
#[cfg(test)]
mod tests;

pub(crate) use current::{QLearning, SemiSgd};
pub(crate) use fixed::FixedPolicy;
pub use knowledge::Knowledge;
pub(crate) use knowledge::Stabiliser;
pub(crate) use off_policy::OffPolicyQmi;
pub(crate) use on_policy::OnPolicyQmi;
pub(crate) use optimistic::OptimisticQmi;
pub use schedule::Stage;
pub(crate) use schedule::{Exploration, Plan, Sharpening};
pub use sharing::SharingRule;
pub(crate) use sharing::{Gossip, Pooled};
pub(crate) use step_size::{StepSize, StepSizes};

use crate::random::Stream;
use crate::space::{ActionId, StateId};

/// All that one step shows a learner.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Observation {
    /// Where it was.
    pub state: StateId,
    /// What it did.
    pub action: ActionId,
    /// What it earned.
    pub reward: f64,
    /// Where it is now.
    pub next_state: StateId,
    /// The weight of everything from `next_state` on.
    pub discount: f64,
    /// Where `state` and `action` lie in a flat table.
    pub(crate) pair: usize,
}

/// How a learner chooses actions and updates its Q table. The visit counts and the population
/// estimate M are kept for it.
pub trait LearningRule: Send + Sync + 'static {
    /// An outer iteration begins.
    fn begin(&mut self, knowledge: &mut Knowledge, stage: Stage);

    /// Chooses the first action of an outer iteration.
    fn act(&mut self, knowledge: &Knowledge, state: StateId, random: &mut Stream) -> ActionId;

    /// Learns from one step, and chooses the action to take in `seen.next_state`.
    fn learn(
        &mut self,
        knowledge: &mut Knowledge,
        seen: Observation,
        random: &mut Stream,
    ) -> ActionId;

    /// The action values that the learner acts on, state by state. They make its published policy.
    fn acting_values(&self, knowledge: &Knowledge) -> Vec<f64> {
        knowledge.q.clone()
    }

    /// An exchange with other learners has changed Q, which was `previous` before, state by state.
    /// A rule that keeps anything derived from Q brings it up to date here.
    fn revised(&mut self, knowledge: &Knowledge, previous: &[f64]) {
        let _ = (knowledge, previous);
    }
}
