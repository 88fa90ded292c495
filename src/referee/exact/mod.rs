//! Exact solvers and metrics that use the whole model. Nothing computed here reaches
//! a learner or moves the crowd.

mod assumptions;
mod baselines;
mod bellman;
mod continuation;
mod distance;
mod equilibrium;
mod finite_crowd;
mod fold;
mod jacobian;
mod linear;
mod metrics;
mod newton;
mod parts;
mod problem;
mod reward_level;
mod search;
mod sensitivity;
mod stationary;
#[cfg(test)]
mod tests;
mod yardstick;

pub(crate) use baselines::{Baseline, Iterate};
pub(crate) use bellman::Mdp;
pub(crate) use distance::{distance, mse};
pub(crate) use linear::{Matrix, blend, dot};
pub(crate) use metrics::Assessment;
pub(crate) use parts::Parts;
pub(crate) use problem::{Equilibrium, Problem};
pub(crate) use search::{Guess, SAME, count_distinct, count_stationary, far_starts};
pub(crate) use stationary::{Stationary, induced, stationary};
pub(crate) use yardstick::{FORGIVEN_MISS, Target, Yardstick, greedy_backup};
