//! The followers: vehicles that each draw their own move from the published policy.

mod any_table;
mod followers;
mod kernel;
mod motion;
mod simd;
#[cfg(target_arch = "x86_64")]
mod small_ring;
#[cfg(test)]
mod tests;
mod trips;
mod versions;

pub(crate) use followers::{Followers, Tally, spawn_followers};
pub(crate) use kernel::{CrowdKernel, CrowdSystems};
pub(crate) use motion::Motion;
pub(crate) use simd::SimdLevel;
pub(super) use trips::{CrowdTrips, TripTimer, time_trips};
pub(crate) use versions::Versions;
pub(super) use versions::adopt;
