//! The systems that watch and judge. They read the whole model, and move no vehicle.

mod deviation;
mod film;
mod findings;
mod flows;
mod history;
mod judge;
mod settle;

pub(super) use deviation::{Probe, probe_deviation};
pub(super) use film::{Camera, film_crowd};
pub(crate) use film::{Clip, Replay};
pub(crate) use findings::{Findings, GroupRow, HistoryRow, Results};
pub(crate) use flows::{FlowSummary, LinkRow};
pub(super) use history::{History, record_history};
pub(super) use judge::judge_run;
pub(super) use settle::{Freeze, await_settling, freeze_policy};
