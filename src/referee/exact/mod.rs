//! Exact solvers and metrics that use the whole model. Nothing computed here reaches
//! a learner or moves the crowd.

mod assumptions;
mod baselines;
mod bellman;
mod distance;
mod equilibrium;
mod linear;
mod metrics;
mod newton;
mod problem;
mod sensitivity;
mod stationary;
#[cfg(test)]
mod tests;

pub(crate) use baselines::{Baseline, Iterate};
pub(crate) use bellman::Mdp;
pub(crate) use distance::{distance, mse};
pub(crate) use metrics::Assessment;
pub(crate) use problem::{Equilibrium, Problem};
pub(crate) use stationary::{Stationary, induced, stationary};
