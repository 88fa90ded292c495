//! Traffic for learners that keep a table: a state for each destination and link.

mod game;
mod solver;

pub(crate) use game::TabularTraffic;
