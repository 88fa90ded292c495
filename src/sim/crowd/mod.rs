//! The followers: vehicles that each draw their own move from the published policy.

mod any_table;
mod motion;
mod simd;
#[cfg(target_arch = "x86_64")]
mod small_ring;
mod systems;
mod table;
mod tally;
#[cfg(test)]
mod tests;
mod trips;
mod vehicle;

pub(crate) use motion::PolicyVersions;
pub(crate) use simd::SimdLevel;
pub(crate) use systems::adopt;
pub(crate) use systems::placement;
pub(crate) use systems::spawn_crowd;
pub(crate) use systems::steer_crowd;
pub(crate) use systems::step_crowd;
pub(crate) use tally::Tally;
pub(crate) use trips::CrowdTrips;
pub(crate) use trips::TIMED_VEHICLES;
pub(crate) use trips::TripTimer;
pub(crate) use trips::time_trips;
pub(crate) use vehicle::Sampled;
pub use vehicle::Vehicle;
pub(crate) use vehicle::VersionedPosition;
