//! The settings of a group of learners that its results repeat.

use serde::{Deserialize, Serialize};

/// What becomes of the estimate at the end of an outer iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Stabiliser {
    /// The iteration's visit frequencies replace it, as in the paper.
    Plain,
    /// They are folded into it with a weight that falls as 1/k.
    Averaged,
}

/// Which population a learner's rewards and motion come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Feedback {
    /// Its own estimate, as in the paper.
    Estimate,
    /// The vehicles around it.
    Live,
}
