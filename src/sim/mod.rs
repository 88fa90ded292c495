//! The ECS world: every vehicle is an entity, and a schedule moves them one tick at a time.

mod census;
mod clock;
mod cost;
mod counting;
mod crowd;
mod entities;
mod learners;
mod recorders;
mod schedule;
mod setup;
mod simulation;
mod snapshot;
#[cfg(test)]
mod tests;
mod trip_times;
mod workers;

pub use census::Census;
pub use clock::{Clock, Phase};
pub use counting::Vehicles;
pub(crate) use crowd::SimdLevel;
pub use crowd::Vehicle;
pub(crate) use learners::AgentDriver;
pub(crate) use learners::Driver;
pub(crate) use learners::DriverFactory;
pub(crate) use learners::OffPolicyDriver;
pub(crate) use learners::OutsideDriver;
pub(crate) use learners::RuleDriver;
pub(crate) use learners::Supplied;
pub use learners::{Learner, Observations};
pub use schedule::TickSet;
pub(crate) use setup::Crowd;
pub(crate) use setup::Origin;
pub(crate) use setup::Setup;
pub use simulation::Simulation;
pub(crate) use simulation::needs_actions;
