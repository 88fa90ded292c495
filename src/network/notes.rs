//! What a reader tells the user besides its result.

use std::fmt::Display;
use std::path::Path;

use super::limits::MAX_FILE_BYTES;
use crate::basics::error::{Error, Result};
use crate::basics::text::{self, Text};

/// How many examples a message names.
const EXAMPLES: usize = 5;

/// Starts a note that points to a fault in the files, or to a guess that may change the results.
pub(crate) const WARNING: &str = "warning: ";

/// What was assumed while reading, and what looked wrong.
#[derive(Clone, Debug, Default)]
pub(super) struct Notes {
    pub(super) all: Vec<String>,
}

impl Notes {
    /// Reads a file, keeping what was assumed about its encoding.
    pub(super) fn read(&mut self, path: &Path) -> Result<Text> {
        let mut text = text::read(path, MAX_FILE_BYTES)?;
        self.all.append(&mut text.notes);
        Ok(text)
    }

    /// Those of `others` that are not here yet.
    pub(super) fn add_new(&mut self, others: &Self) {
        let new: Vec<String> =
            others.all.iter().filter(|note| !self.all.contains(note)).cloned().collect();
        self.all.extend(new);
    }

    pub(super) fn assume(&mut self, text: &Text, note: impl Display) {
        self.all.push(text.note(note));
    }

    pub(super) fn doubt(&mut self, text: &Text, note: impl Display) {
        self.warn(text.note(note));
    }

    pub(super) fn warn(&mut self, note: impl Display) {
        self.all.push(format!("{WARNING}{note}"));
    }

    /// Records that an optional file is left out because of `error`.
    pub(super) fn give_up(&mut self, consequence: &str, error: &Error) {
        self.warn(format_args!("{consequence}: {error}"));
    }
}

/// A count with its first few cases, so that one message covers any number of them.
#[derive(Default)]
pub(super) struct Tally {
    count: usize,
    /// One more than are named, to tell whether there are more.
    examples: Vec<String>,
}

impl Tally {
    pub(super) fn add(&mut self, example: impl Display) {
        self.count += 1;
        if self.examples.len() <= EXAMPLES {
            self.examples.push(example.to_string());
            // Both links of a two-way row come from one line.
            self.examples.dedup();
        }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    pub(super) fn add_line(&mut self, line: usize) {
        self.add(format_args!("line {line}"));
    }

    /// `what: 7 (a, b, c, d, e, ...)`, unless nothing was counted.
    pub(super) fn report(&self, what: &str) -> Option<String> {
        let more = if self.examples.len() > EXAMPLES { ", ..." } else { "" };
        let examples = self.examples[..self.examples.len().min(EXAMPLES)].join(", ");
        (self.count > 0).then(|| format!("{what}: {} ({examples}{more})", self.count))
    }

    /// The same, followed by what the user can do about it.
    pub(super) fn advice(&self, what: &str, remedy: &str) -> Option<String> {
        self.report(what).map(|report| format!("{report}; {remedy}"))
    }

    pub(super) fn advise(&self, what: &str, remedy: &str, text: &Text, notes: &mut Notes) {
        if let Some(note) = self.advice(what, remedy) {
            notes.assume(text, note);
        }
    }

    pub(super) fn warn(&self, what: &str, remedy: &str, text: &Text, notes: &mut Notes) {
        if let Some(note) = self.advice(what, remedy) {
            notes.doubt(text, note);
        }
    }

    pub(super) fn assume(&self, what: &str, text: &Text, notes: &mut Notes) {
        if let Some(note) = self.report(what) {
            notes.assume(text, note);
        }
    }

    pub(super) fn doubt(&self, what: &str, text: &Text, notes: &mut Notes) {
        if let Some(note) = self.report(what) {
            notes.doubt(text, note);
        }
    }
}

impl<T: Display> FromIterator<T> for Tally {
    fn from_iter<I: IntoIterator<Item = T>>(cases: I) -> Self {
        let mut tally = Self::default();
        cases.into_iter().for_each(|case| tally.add(case));
        tally
    }
}

#[cfg(test)]
mod tests {
    use super::Tally;

    #[test]
    fn a_line_that_gives_two_links_counts_twice_and_is_listed_once() {
        let report = |lines: &[usize]| {
            let mut tally = Tally::default();
            lines.iter().for_each(|&line| tally.add_line(line));
            tally.report("links").unwrap()
        };
        assert_eq!(report(&[2, 2, 3, 3, 4, 4]), "links: 6 (line 2, line 3, line 4)");
        assert!(report(&[2, 3, 4, 5, 6, 6]).ends_with("line 6)"));
        assert!(report(&[2, 3, 4, 5, 6, 7]).ends_with("line 6, ...)"));
    }
}
