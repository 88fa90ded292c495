//! What a scenario says about its files that they cannot say themselves.

use super::kinds;
use super::renames::{IGNORE, Renames};
use super::units::Units;
use super::vocabulary::Vocabulary;
use crate::basics::error::{Error, Result};
use crate::basics::text::suggest;

/// Whatever is left out is taken from the files.
#[derive(Debug, Default)]
pub(crate) struct Settings {
    /// The use, such as `auto`, that links and turns must allow.
    pub(crate) mode: Option<String>,
    pub(crate) units: Units,
    pub(crate) columns: Renames,
    /// For links that state no capacity.
    pub(crate) lane_capacity: Option<f64>,
    /// The nodes that are centroids, whatever the files say.
    pub(crate) centroids: Option<Vec<String>>,
    /// Whether routes may pass through the nodes at which trips start and end.
    pub(crate) through_zones: Option<bool>,
    /// Whether a turn that the movement table leaves out may be made.
    pub(crate) allows_unlisted_turns: Option<bool>,
    /// Keeps ids apart that differ only in case or spaces.
    pub(crate) has_exact_ids: bool,
    /// Whether the game has queues, and so reads when vehicles depart.
    pub(crate) has_clock: bool,
    /// For a game that has no zones, turns or costs, and so need not hear of them.
    pub(crate) wants_only_links: bool,
}

impl Renames {
    /// Each pair is a heading of the user's and the column that it is.
    pub(crate) fn new<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Self> {
        let is_ours = |name: &str| {
            name == IGNORE
                || kinds::ALL.iter().any(|kind| Vocabulary::of(kind).recognise(name).is_some())
        };
        let mut renames = Self::default();
        for (theirs, ours) in pairs {
            if !is_ours(ours) {
                let help = match is_ours(theirs) {
                    true => format!("the file's heading comes first: `{ours:?}: {theirs:?}`"),
                    false => suggest(ours, &kinds::NAMES.split(' ').collect::<Vec<_>>()),
                };
                return Err(
                    Error::input(format!("`{ours}` is not a column that is read")).with_help(help)
                );
            }
            renames.add(theirs, ours);
        }
        Ok(renames)
    }
}
