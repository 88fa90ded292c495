//! The systems that only watch, and gather what the referee and the report need.

mod deviation;
mod evidence;
mod freeze;
mod history;
mod recorded;
mod replay;
mod settle;
pub(crate) use deviation::Probe;
pub(crate) use deviation::probe_deviation;
pub(crate) use evidence::Finished;
pub(crate) use freeze::Freeze;
pub(crate) use history::record_history;
pub(crate) use recorded::History;
pub(crate) use replay::ReplayRecorder;
pub(crate) use replay::record_replay;
pub(crate) use settle::await_settling;
pub(crate) use settle::freeze_policy;
