//! What a run finds, as plain data. Files and the report are made from it.

mod action_table;
mod assumptions;
mod checks;
mod comparison;
pub(crate) mod files;
mod findings;
mod flows;
mod outcome;
mod queues;
mod record;
mod reference;
mod replay;
mod rows;
mod ruling;
mod scores;
mod settings;
pub(crate) mod study;
mod terminal;

pub use action_table::ActionTable;
pub use assumptions::Assumptions;
pub(crate) use assumptions::Spectrum;
pub(crate) use assumptions::Stability;
pub use checks::{Check, Checks, Finding, Verdict};
#[cfg(feature = "report")]
pub(crate) use comparison::NOTICEABLE;
pub(crate) use comparison::Side;
pub use comparison::{Comparison, GainsAndLosses, LinkChange, TripChange};
pub use findings::{
    Findings, GroupRow, GroupSummary, HistoryRow, NashGap, SettlingSummary, TripSummary, Trips,
    Untrained,
};
pub use flows::{ClassSummary, CountSummary, FlowSummary, Flows, LinkRow, TripRow};
pub use outcome::Outcome;
pub use queues::{DayTables, LinkTimeRow, QueueSummary, VehicleRow};
pub(crate) use record::Record;
pub(crate) use record::Scene;
pub(crate) use record::Summary;
pub use reference::{PolicySummary, Reference};
pub(crate) use replay::Clip;
pub(crate) use replay::Replay;
pub(crate) use rows::{PolicyRow, RowSource, Rows, StateRow};
pub use ruling::{PolicyChecks, Ruling};
pub use scores::{PopulationSummary, Scores};
pub use settings::{Feedback, Stabiliser};
