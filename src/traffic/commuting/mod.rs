//! A city in which every vehicle has one trip, and drives it once a day. A tick is a day.

mod commuter;
mod day;
mod finite_game;
mod kernel;
mod map;
mod own_agents;
#[cfg(test)]
mod tests;

pub(crate) use kernel::CommuterKernel;
