//! The environment, the crowd and the finite game of a stationary game whose states lie in one table.

mod crowd;
mod environment;
mod finite_game;
mod presampled;
mod stepping;
mod unfinished_trips;

#[cfg(test)]
pub(super) use crowd::TableCrowd;
pub(crate) use crowd::TableKernel;
pub(super) use environment::travel;
pub(crate) use environment::{TableEnvironment, TableEnvironments};
pub(super) use presampled::{PresampledSteps, Step};
pub(super) use stepping::Effect;
pub(crate) use unfinished_trips::no_trip_finished;
