//! All that is special to layered games: those with a horizon, a start, ν or several populations.

mod agent;
mod any_solver;
mod comparison;
mod crowd;
mod environment;
mod exact;
mod finite_game;
mod learners;
mod measure;
mod motions;
mod payoffs;
mod referee;
mod solving;

pub(crate) use agent::EpisodicAgent;
pub(crate) use any_solver::AnySolver;
pub(crate) use crowd::LayeredKernel;
pub(crate) use environment::LayeredEnvironments;
pub(crate) use referee::LayeredReferee;
pub(crate) use solving::solve;
