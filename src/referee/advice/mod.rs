//! A verdict in plain words: which check failed, the likely reason, and what to try.

mod diagnosis;
mod explain;
mod players;

pub(super) use diagnosis::too_sharp;
pub(super) use explain::{advise, headline};
