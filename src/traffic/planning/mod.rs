//! The planning driver, and its city. Nothing here has an entry for every destination and link.

mod changing;
mod crowd;
mod demand;
mod environment;
mod finite_game;
mod frozen;
mod given;
mod journey;
mod kernel;
mod planner;
mod publishing;
mod table_on_roads;
#[cfg(test)]
mod tests;

pub(crate) use kernel::RoadKernel;
