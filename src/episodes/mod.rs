//! All that is special to layered games: those with a horizon, a start, ν or several populations.

mod exact;
mod solving;
mod verdict;
mod world;

pub(crate) use solving::solve;
pub(crate) use verdict::judge_given_policy;
pub(crate) use world::LayeredWorld;
