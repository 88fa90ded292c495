//! The vehicles that learn, and the systems that carry them through an outer iteration.

mod agents;
mod environment;
mod iteration;
mod learner;
mod outside;
mod publish;
mod running_on;
mod sharing;
mod state;
mod team;

pub(crate) use agents::{
    AgentFactory, CentredAgent, DynAgent, Intent, OffPolicyAgent, OutsideAgent, RuleAgent,
    UserAgent, UserRule, of_one_type,
};
pub(crate) use environment::{Batch, Decider, Environment, Environments, STEP_COST};
pub(super) use iteration::{
    begin_iteration, conclude_iteration, follow_places, step_learners, table_cost,
};
pub use learner::Learner;
pub(crate) use learner::{first_learner, in_order, members, roll};
pub(super) use learner::{for_all, spawn_learners};
pub use outside::Observations;
pub(super) use outside::{hand_out_actions, observations};
#[cfg(feature = "python")]
pub(super) use outside::{send_to_start, step_apart};
pub(crate) use publish::{Published, join};
pub(super) use publish::{consensus, hand_to_crowd, publish};
pub(super) use running_on::{HalfWay, run_on};
pub(crate) use sharing::Communication;
pub(super) use sharing::share_knowledge;
pub(super) use state::TRAIL;
pub(crate) use state::{LearnerState, States, Teammate};
pub(super) use team::{
    has_teams, restore_teammates, save_teammates, spawn_teammates, step_teammates,
};
