//! The verdict on a run of a layered game, or on a policy for one. It reads plain data.

mod advice;
mod evidence;
mod given_policy;
mod noise;
mod run;
mod trial;

pub(super) use evidence::Evidence;
pub(crate) use given_policy::judge_given_policy;
pub(super) use run::judge_run;
