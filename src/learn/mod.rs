//! Agents, and QM iteration with its relatives. Nothing here can see the game, the crowd or the
//! referee: a learner knows how many actions each state has, and what it observes.

pub(crate) mod actor_critic;
mod agent;
mod averaging;
mod choice;
pub(crate) mod episodic;
mod fixed;
mod group;
mod knowledge;
mod lanes;
mod layered;
mod observation;
mod publication;
mod rule;
mod schedule;
mod sharing;
pub(crate) mod tabular;

pub use agent::{Agent, Choices};
pub(crate) use averaging::Averaging;
pub(crate) use fixed::FixedPolicy;
pub(crate) use group::{Group, TripDraws};
pub use knowledge::Knowledge;
pub(crate) use layered::OwnRows;
pub use observation::Observation;
pub use rule::LearningRule;
pub use schedule::Stage;
pub(crate) use schedule::{Exploration, Plan, Sharpening};
pub use sharing::SharingRule;
pub(crate) use sharing::{Gossip, Pooled};
