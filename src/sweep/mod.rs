//! Many runs, and their statistics.
//!
//! A sweep file becomes a [`Sweep`]. Its runs go to a [`Journal`] as they end, and every table and
//! plot is made from the journal alone, in the order of the runs. That is why threads, interruptions
//! and shards cannot change a byte.

mod axes;
mod begun;
#[cfg(test)]
mod changed_defaults;
mod charts;
mod checkpoints;
mod columns;
mod digest;
mod figures;
mod journal;
mod layout;
mod library;
mod measure;
mod merge;
mod plots;
mod points;
mod queue;
mod results;
mod setting;
mod shard;
mod source;
mod spec;
mod tables;
mod tally;
#[cfg(test)]
mod tests;

pub(crate) use columns::RESULTS;
pub(crate) use digest::with_interval;
pub(crate) use journal::Journal;
pub(crate) use layout::Layout;
pub use library::{SweepBuilder, SweepOutcome, SweepRun};
pub(crate) use merge::Shards;
pub use points::Sweep;
pub(crate) use queue::work_through;
pub(crate) use results::{Results, conclude, save_study};
pub(crate) use shard::Shard;
pub(crate) use tally::Tally;
