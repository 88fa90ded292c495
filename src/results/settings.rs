//! The settings of a group of learners that its results repeat.

use serde::{Deserialize, Serialize};

/// What becomes of the estimate at the end of an outer iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Stabiliser {
    /// The iteration's visit frequencies replace it, as in the paper.
    Plain,
    /// They are folded into it with weight 2/(k+2).
    Averaged,
}

impl Stabiliser {
    /// The weight of iteration `k`, counted from 0, in the estimate that follows it.
    pub(crate) fn weight(self, iteration: u64) -> f64 {
        match self {
            Self::Plain => 1.0,
            Self::Averaged => 2.0 / (iteration as f64 + 2.0),
        }
    }

    /// How many iterations' worth of samples the estimate rests on after `iterations` of them:
    /// one over the sum of their squared weights.
    pub(crate) fn effective_iterations(self, iterations: u64) -> f64 {
        let k = iterations as f64;
        match self {
            Self::Plain => 1.0,
            Self::Averaged => 1.5 * k * (k + 1.0) / (2.0 * k + 1.0),
        }
    }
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
