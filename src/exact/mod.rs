//! The referee: exact solvers and metrics that use the whole model. Nothing computed here reaches
//! a learner or moves the crowd.

mod assignment;
mod assumptions;
mod baselines;
mod bellman;
mod equilibrium;
mod linear;
mod metrics;
mod newton;
mod sensitivity;
mod stationary;
#[cfg(test)]
mod tests;

pub(crate) use assignment::relative_gap;
pub(crate) use assumptions::{Assumptions, Stability};
pub(crate) use baselines::{Baseline, Iterate};
pub(crate) use bellman::Mdp;
pub(crate) use equilibrium::{Equilibrium, Problem};
pub(crate) use metrics::{Assessment, distance, mse};
pub(crate) use stationary::{Stationary, induced, stationary};
