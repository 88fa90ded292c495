//! The largest inputs that are read. Each is far above the largest public network.

use crate::basics::error::{Error, Result};

pub(super) const MAX_FILE_BYTES: u64 = 512 << 20;
pub(super) const MAX_LINKS: usize = 2_000_000;
/// In a node table.
pub(super) const MAX_NODES: usize = 2_000_000;
/// Pairs of origin and destination with a positive volume.
pub(super) const MAX_TRIPS: usize = 20_000_000;
/// A week. No vehicle departs later.
pub(super) const LAST_MINUTE: f64 = 10_080.0;
pub(super) const MAX_COLUMNS: usize = 100_000;
/// How far down a file its header may lie.
pub(super) const MAX_TITLE_LINES: usize = 100;

/// Fails if `count` of `things` leave no room for one more.
pub(super) fn ensure_room(count: usize, limit: usize, things: &str) -> Result<()> {
    if count < limit {
        return Ok(());
    }
    Err(Error::input(format!("there are more than {limit} {things}, which is the limit")))
}
