//! The ECS world: every vehicle is an entity, and a schedule moves them one tick at a time.

mod census;
mod clock;
mod cost;
mod counting;
mod crowd;
mod entities;
mod fault;
mod kind;
mod learners;
mod observations;
mod recorders;
mod schedule;
mod setup;
mod simulation;
mod snapshot;
mod tabular_world;
#[cfg(test)]
mod tests;
mod tick_set;
mod trip_times;
mod workers;

pub use census::Census;
pub use clock::{Clock, Phase};
pub use counting::Vehicles;
pub(crate) use crowd::SimdLevel;
pub use crowd::Vehicle;
pub(crate) use learners::AgentDriver;
pub(crate) use learners::CentredDriver;
pub(crate) use learners::Driver;
pub(crate) use learners::DriverFactory;
pub use learners::Learner;
pub(crate) use learners::OffPolicyDriver;
pub(crate) use learners::OutsideDriver;
pub(crate) use learners::RuleDriver;
pub(crate) use learners::Supplied;
pub use observations::Observations;
pub(crate) use setup::Crowd;
pub(crate) use setup::Origin;
pub(crate) use setup::Setup;
pub use simulation::Simulation;
pub(crate) use simulation::needs_actions;
pub(crate) use tabular_world::TabularWorld;
pub use tick_set::TickSet;

// What another kind of world is built from.
pub(crate) use clock::{during, learners_share, training_ends};
pub(crate) use counting::ensure_everyone_is_there;
pub(crate) use crowd::{
    CrowdTrips, Sampled, TIMED_VEHICLES, TripTimer, VersionedPosition, time_trips,
};
pub(crate) use entities::all;
pub(crate) use fault::{is_sound, keep_fault};
pub(crate) use kind::{Judging, Systems, WorldKind};
pub(crate) use learners::{Communication, no_trip_finished};
pub(crate) use observations::ensure_one_action_each;
pub(crate) use recorders::{History, ReplayRecorder};
pub(crate) use snapshot::{misfit, of_vehicles, to_vehicles};
pub(crate) use trip_times::TripTimes;
pub(crate) use workers::Workers;
