//! QM iteration and its relatives, which keep a Q table.

mod centred;
mod current;
mod maxima;
mod mix;
mod off_policy;
mod on_policy;
mod optimistic;
mod pace;
mod rare_states;
mod sampler;
mod step_size;
#[cfg(test)]
mod tests;

pub(crate) use centred::CentredQmi;
pub(crate) use current::{QLearning, SemiSgd};
pub(crate) use off_policy::OffPolicyQmi;
pub(crate) use on_policy::OnPolicyQmi;
pub(crate) use optimistic::OptimisticQmi;
pub(crate) use rare_states::RareStates;
pub(crate) use step_size::{StepSize, StepSizes};
