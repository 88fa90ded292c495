//! The named parts of a tick.

use bevy_ecs::prelude::*;

/// The parts of a tick, in order. A system that you add to one runs after the built-in ones there,
/// and whenever they do.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TickSet {
    /// In the first tick of an outer iteration: each learner freezes its estimate.
    BeginIteration,
    /// The learners take a batch of steps. A long tick has several batches.
    Learn,
    /// Once a tick: learners that are due to meet exchange what they know.
    Share,
    /// Once a tick: every follower draws its move.
    Move,
    /// Once a tick: the [`Census`](super::Census) is taken.
    Count,
    /// In the last tick of an outer iteration: visits become the next estimate, and the policy is
    /// published.
    EndIteration,
}
