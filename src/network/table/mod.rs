//! The table layer under every reader: separators, title rows, headings and numbers.

mod columns;
mod number;
mod rows;
mod split;
mod walk;

pub(super) use columns::Sided;
pub(super) use number::{Numbers, is_number};
pub(super) use rows::Row;
pub(super) use split::{Cell, Separator, lines, pieces, tabbed};

use std::cell::OnceCell;

use super::headings::{Column, Heading};
use super::limits::MAX_TITLE_LINES;
use super::notes::{Notes, Tally};
use super::vocabulary::Vocabulary;
use crate::basics::error::Error;
use crate::basics::text::Text;

const SEPARATORS: [Separator; 5] = [
    Separator::Character(','),
    Separator::Character(';'),
    Separator::Character('\t'),
    Separator::Character('|'),
    Separator::Blanks,
];

/// A table within a text. Its rows are split on demand, so that large files stay cheap.
pub(super) struct Table<'a> {
    pub(super) text: &'a Text,
    pub(super) header: Vec<Cell<'a>>,
    pub(super) headings: Vec<Heading>,
    separator: Separator,
    body_start: usize,
    /// By column: whether any row has a value in it.
    filled: OnceCell<Vec<bool>>,
}

impl<'a> Table<'a> {
    fn new(
        text: &'a Text,
        header: Vec<Cell<'a>>,
        vocabulary: Vocabulary,
        separator: Separator,
        body_start: usize,
    ) -> Self {
        let names: Vec<&str> = header.iter().map(|cell| &*cell.text).collect();
        let headings = vocabulary.headings(&names);
        Self { text, header, headings, separator, body_start, filled: OnceCell::new() }
    }

    /// The table under the first line that some separator makes a header for `is_wanted`.
    pub(super) fn find(
        text: &'a Text,
        vocabulary: Vocabulary,
        notes: &mut Notes,
        is_wanted: impl Fn(&Self) -> bool,
    ) -> Option<Self> {
        let content = text.content.as_str();
        let mut titles = Tally::default();
        for (index, line) in lines(content, 0).take(MAX_TITLE_LINES).enumerate() {
            // A header is often written as a comment.
            let bare = content[line.clone()].trim_start_matches(['~', '#', ' ']);
            let found = SEPARATORS.iter().find_map(|&separator| {
                let (header, end) = split::row(text, line.end - bare.len(), separator).ok()?;
                let mut table = Self::new(text, header, vocabulary, separator, end + 1);
                // Tabs may pad a TNTP-like table rather than separate its cells.
                if separator == Separator::Character('\t') && table.is_padded(bare) {
                    table = Self::of_blanks(
                        text,
                        tabbed(content, line.end - bare.len()..line.end),
                        vocabulary,
                        end + 1,
                    );
                }
                (is_wanted(&table) && table.separator_recurs()).then_some(table)
            });
            if found.is_some() {
                titles.assume("lines skipped above the header", text, notes);
                return found;
            }
            if bare.contains(char::is_alphanumeric) {
                titles.add_line(index + 1);
            }
        }
        None
    }

    /// The table whose header has all these columns.
    pub(super) fn with_columns(
        text: &'a Text,
        vocabulary: Vocabulary,
        columns: &[Column],
        notes: &mut Notes,
    ) -> Option<Self> {
        Self::find(text, vocabulary, notes, |table| columns.iter().all(|&column| table.has(column)))
    }

    /// The table that starts at once with a row of as many numbers as there are `names`.
    pub(super) fn headless(
        text: &'a Text,
        names: &[&'static str],
        notes: &mut Notes,
    ) -> Option<Self> {
        let first = lines(&text.content, 0)
            .find(|line| !rows::is_comment_or_blank(&text.content[line.clone()]))?;
        let order = [Separator::Blanks].into_iter().chain(SEPARATORS);
        let separator = order.into_iter().find(|&separator| {
            split::row(text, first.start, separator).is_ok_and(|(cells, _)| {
                cells.len() == names.len() && cells.iter().all(|cell| is_number(&cell.text))
            })
        })?;
        notes.assume(text, format!("with no header, the columns are read as {}", names.join(", ")));
        let header = Self::implied_header(names);
        Some(Self::new(text, header, Vocabulary::of(&[]), separator, first.start))
    }

    /// The table of blank-separated rows from `body_start` on.
    pub(super) fn of_blanks(
        text: &'a Text,
        mut header: Vec<Cell<'a>>,
        vocabulary: Vocabulary,
        body_start: usize,
    ) -> Self {
        header.retain(|cell| !cell.text.is_empty());
        Self::new(text, header, vocabulary, Separator::Blanks, body_start)
    }

    /// A header for a file that has none.
    pub(super) fn implied_header(names: &[&'static str]) -> Vec<Cell<'a>> {
        names.iter().map(|&name| Cell { text: name.into(), span: 0..0 }).collect()
    }

    fn body_lines(&self) -> impl Iterator<Item = &str> {
        let body = self.text.content.get(self.body_start..).unwrap_or_default();
        body.lines().filter(|line| !rows::is_comment_or_blank(line))
    }

    fn is_padded(&self, header_line: &str) -> bool {
        let is_terminated = |line: &str| line.trim_end().ends_with(';');
        header_line.contains('\t')
            && (is_terminated(header_line) || self.body_lines().next().is_some_and(is_terminated))
    }

    /// Tells a header from a title such as "Trips from A to B" above a comma-separated table.
    fn separator_recurs(&self) -> bool {
        self.body_lines().next().is_none_or(|line| match self.separator {
            // A first cell in quotes may go on over several lines.
            Separator::Character(separator) => {
                line.contains(separator) || line.matches('"').count() == 1
            }
            Separator::Blanks => {
                let words = split::words(line, 0..line.len());
                let width = self.header.len();
                (width.saturating_sub(1).max(2)..=width + 2).contains(&words.len())
                    && (words.len() == width || words.iter().all(|word| is_number(&word.text)))
            }
        })
    }

    pub(super) fn has(&self, column: Column) -> bool {
        column.is_among(&self.headings)
    }

    pub(super) fn header_error(&self, message: impl Into<String>) -> Error {
        let start = self.header.first().map_or(0, |cell| cell.span.start);
        let end = self.header.last().map_or(0, |cell| cell.span.end);
        Error::input(message).at(&self.text.name, &self.text.content, start..end)
    }

    /// Takes the line under the header out of the table, if it holds only a cell in `column` for which
    /// `is_label` holds. pandas names the rows of a pivot there.
    pub(super) fn take_label(
        &mut self,
        column: usize,
        is_label: impl Fn(&str) -> bool,
    ) -> Option<Cell<'a>> {
        let content = self.text.content.as_str();
        let line = lines(content, self.body_start)
            .find(|line| content[line.clone()].contains(char::is_alphanumeric))?;
        let (mut cells, end) = split::row(self.text, line.start, self.separator).ok()?;
        let label = (column < cells.len()).then(|| cells.swap_remove(column))?;
        if !is_label(&label.text) || cells.iter().any(|cell| !cell.text.is_empty()) {
            return None;
        }
        self.body_start = end + 1;
        Some(label)
    }
}
