//! Traffic for learners that keep a table: a state for each destination and link.

mod equilibrium;
mod game;
mod referee;

pub(crate) use game::TabularTraffic;
pub(crate) use referee::TrafficReferee;
