//! The vehicles that learn, and the systems that carry them through an outer iteration.

pub(crate) mod drivers;
mod iteration;
mod learner;
mod outside;
mod presampled;
mod progress;
mod publish;
mod running_on;
mod sharing;
mod state;
mod stepping;

pub(crate) use drivers::AgentDriver;
pub(crate) use drivers::CentredDriver;
pub(crate) use drivers::Driver;
pub(crate) use drivers::DriverFactory;
pub(crate) use drivers::OffPolicyDriver;
pub(crate) use drivers::OutsideDriver;
pub(crate) use drivers::RuleDriver;
pub(crate) use drivers::Supplied;
pub(crate) use iteration::begin_iteration;
pub(crate) use iteration::conclude_iteration;
pub(crate) use iteration::step_learners;
pub use learner::Learner;
pub(crate) use learner::for_all;
pub(crate) use learner::in_order;
pub(crate) use learner::spawn_learners;
pub use outside::Observations;
pub(crate) use outside::hand_out_actions;
pub(crate) use outside::observations;
pub(crate) use progress::{ensure_trips_finish, no_trip_finished};
pub(crate) use publish::Published;
pub(crate) use publish::consensus;
pub(crate) use publish::publish_policy;
pub(crate) use running_on::{HalfWay, run_on};
pub(crate) use sharing::Communication;
pub(crate) use sharing::share_knowledge;
