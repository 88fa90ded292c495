//! The trait of a learner that keeps a Q table.

use super::knowledge::Knowledge;
use super::observation::Observation;
use super::schedule::Stage;
use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter, not_implemented};
use crate::basics::space::{ActionId, StateId};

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

    /// Puts all that the rule itself keeps into a checkpoint. Its [`Knowledge`] is saved for it.
    /// Without this method its runs keep no checkpoint.
    fn save_state(&self, out: &mut StateWriter) -> Result<()> {
        let _ = out;
        Err(not_implemented())
    }

    /// Takes that back into a newly made rule. `knowledge` is restored already.
    fn restore_state(&mut self, knowledge: &Knowledge, saved: StateReader<'_>) -> Result<()> {
        let _ = (knowledge, saved);
        Err(not_implemented())
    }
}
