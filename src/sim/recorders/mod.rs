//! The systems that only watch, and gather what the referee and the report need.

mod deviation;
mod evidence;
mod freeze;
mod history;
mod nash_gaps;
mod replay;
mod settle;

pub(crate) use deviation::deviator;
pub(super) use deviation::{Probes, probe_deviation};
pub(super) use evidence::record_history;
pub(crate) use freeze::Freeze;
pub(crate) use history::History;
pub(crate) use nash_gaps::final_policies;
pub(super) use replay::{ReplayRecorder, record_replay};
pub(crate) use settle::Finished;
pub(super) use settle::{close_window, freeze_policy, observe_crowd, retire_learners};
