//! The agents that work in any environment.

mod centred;
mod dynamic;
mod off_policy;
mod rule;
mod without_table;

pub(crate) use centred::CentredAgent;
pub(crate) use dynamic::{AgentFactory, DynAgent, Intent, Legality, of_one_type};
pub(crate) use off_policy::OffPolicyAgent;
pub(crate) use rule::{RetiredAgent, RuleAgent, UserRule};
pub(crate) use without_table::{OutsideAgent, UserAgent};
