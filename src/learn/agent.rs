//! The trait of any learner.

use super::observation::Observation;
use super::schedule::Stage;
use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter, not_implemented};
use crate::basics::space::{ActionId, Space, StateId};

/// Anything that acts and learns from its own observations. It needs no table: its visits and its
/// population estimate M are counted for it.
///
/// Each step calls [`act`](Self::act) and then [`observe`](Self::observe). Draw every random
/// number from the [`Stream`], and results will not depend on threads or on interruptions.
pub trait Agent: Send + Sync + 'static {
    /// Chooses one of the `actions` that are legal in `state`, which are numbered from 0.
    fn act(&mut self, state: StateId, actions: usize, random: &mut Stream) -> ActionId;

    /// Learns from what followed.
    fn observe(&mut self, seen: Observation, random: &mut Stream);

    /// An outer iteration begins. `estimate` is the agent's own M, by state.
    fn begin(&mut self, stage: Stage, estimate: &[f64]) {
        let _ = (stage, estimate);
    }

    /// The outer iteration has had its last step.
    fn end(&mut self) {}

    /// The probability of each action in `state`, for the crowd to follow. With `None`, the crowd
    /// takes each action as often as the agent did.
    fn policy(&self, state: StateId, actions: usize) -> Option<Vec<f64>> {
        let _ = (state, actions);
        None
    }

    /// The value of each action in `state`, if the agent has one. It is only reported.
    fn values(&self, state: StateId, actions: usize) -> Option<Vec<f64>> {
        let _ = (state, actions);
        None
    }

    /// Numbers that are averaged over the agents at a meeting, where several learners share.
    fn shared_parameters(&mut self) -> &mut [f64] {
        &mut []
    }

    /// Puts all that has changed since the agent was made into a checkpoint. Without this method
    /// its runs keep no checkpoint.
    fn save_state(&self, out: &mut StateWriter) -> Result<()> {
        let _ = out;
        Err(not_implemented())
    }

    /// Takes that back into a newly made agent.
    fn restore_state(&mut self, saved: StateReader<'_>) -> Result<()> {
        let _ = saved;
        Err(not_implemented())
    }
}

/// What an agent is told of the game when it is made.
#[derive(Clone, Copy, Debug)]
pub struct Choices<'a>(pub(crate) &'a Space);

impl Choices<'_> {
    /// How many states there are.
    pub fn state_count(self) -> usize {
        self.0.state_count()
    }

    /// How many actions are legal in `state`.
    pub fn action_count(self, state: StateId) -> usize {
        self.0.row(state).len()
    }
}
