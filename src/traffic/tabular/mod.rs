//! Traffic for learners that keep a table: a state for each destination and link.

mod game;
mod logit;
mod solver;

pub(crate) use game::TabularTraffic;
pub(super) use solver::logit_routes;
