//! Many runs, and their statistics.
//!
//! A sweep file becomes a [`Sweep`]. Its runs go to a [`Journal`] as they end, and every table and
//! plot is made from the journal alone, in the order of the runs. That is why threads, interruptions
//! and shards cannot change a byte.

mod axes;
mod charts;
mod digest;
mod figures;
mod journal;
mod layout;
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

pub(crate) use digest::with_interval;
pub(crate) use journal::Journal;
pub(crate) use layout::Layout;
pub(crate) use merge::Shards;
pub(crate) use points::Sweep;
pub(crate) use queue::work_through;
pub(crate) use results::{RESULTS, Results, conclude, save_study};
pub(crate) use shard::Shard;
pub(crate) use tally::Tally;
