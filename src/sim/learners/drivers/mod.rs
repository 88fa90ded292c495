//! Each kind of learner with a stepping loop compiled for it, so that dispatch is paid per batch.

mod agent;
mod centred;
mod driver;
mod off_policy;
mod rule;

pub(crate) use agent::{AgentDriver, OutsideDriver};
pub(crate) use centred::CentredDriver;
pub(crate) use driver::Intent;
pub(crate) use driver::Legality;
pub(crate) use driver::{Driver, DriverFactory};
pub(crate) use off_policy::OffPolicyDriver;
pub(crate) use rule::{RetiredDriver, RuleDriver, Supplied};
