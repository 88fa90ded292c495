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
mod linear;
mod metrics;
mod newton;
mod parts;
mod policy_faults;
mod problem;
mod reward_level;
mod search;
mod sensitivity;
mod stationary;
#[cfg(test)]
mod tests;

pub(crate) use baselines::{Baseline, Iterate};
pub(crate) use bellman::Mdp;
pub(crate) use distance::{distance, mse};
pub(crate) use linear::{Matrix, blend, dot};
pub(crate) use metrics::Assessment;
pub(crate) use parts::Parts;
pub(crate) use problem::{Equilibrium, Problem};
pub(crate) use search::{Guess, count_stationary};
pub(crate) use stationary::{Stationary, induced, stationary};
