//! The scenario's word on what the user's columns are.

use std::cell::Cell;

use super::headings::Heading;
use super::key::key;

/// What a column is mapped to in order to leave it out.
pub(super) const IGNORE: &str = "ignore";

#[derive(Debug)]
struct Rename {
    theirs: String,
    ours: String,
    is_used: Cell<bool>,
}

/// A mapping from the user's headings to ours.
#[derive(Debug, Default)]
pub(crate) struct Renames(Vec<Rename>);

impl Renames {
    pub(super) fn add(&mut self, theirs: &str, ours: &str) {
        self.0.push(Rename { theirs: theirs.into(), ours: ours.into(), is_used: false.into() });
    }

    /// What the cell `text` of `header` is mapped to, if that is a column which the table can have.
    pub(super) fn apply(
        &self,
        text: &str,
        header: &[&str],
        recognise: impl Fn(&str) -> Option<Heading>,
    ) -> Option<Heading> {
        // A table may have both `B` and `b`.
        let names =
            |theirs: &str| theirs == text || key(theirs) == key(text) && !header.contains(&theirs);
        self.0.iter().filter(|rename| names(&rename.theirs)).find_map(|rename| {
            let is_ignored = rename.ours == IGNORE;
            let ours = if is_ignored { Heading::default() } else { recognise(&rename.ours)? };
            rename.is_used.set(true);
            let unit = ours.unit.or(Heading::new(text).unit);
            Some(Heading { is_mapped: true, unit, ..ours })
        })
    }

    /// The first of the user's headings that no table had, and what it was to be.
    pub(crate) fn first_unused(&self) -> Option<(&str, &str)> {
        let unused = self.0.iter().find(|rename| !rename.is_used.get());
        unused.map(|rename| (rename.theirs.as_str(), rename.ours.as_str()))
    }
}
