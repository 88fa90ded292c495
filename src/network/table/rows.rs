//! Walks the rows of a table, making sure that no cell lands in the wrong column.

use std::ops::Range;

use super::is_number;
use super::split::Cell;
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;
use crate::network::ids::plain_id;
use crate::network::key::key;

/// A row of data.
pub(in crate::network) struct Row<'a> {
    pub(super) text: &'a Text,
    pub(super) cells: Vec<Cell<'a>>,
    pub(in crate::network) span: Range<usize>,
    pub(in crate::network) line: usize,
}

impl<'a> Row<'a> {
    /// The cell in `column`, unless there is no such column or the cell has no value.
    pub(in crate::network) fn value(&self, column: Option<usize>) -> Option<&Cell<'a>> {
        self.cells.get(column?).filter(|cell| cell.has_value())
    }

    /// The cell in `column` if it is not empty, for columns in which `none` is an answer.
    pub(in crate::network) fn word(&self, column: Option<usize>) -> Option<&Cell<'a>> {
        let is_none = |cell: &&Cell| cell.text.eq_ignore_ascii_case("none");
        self.value(column).or_else(|| self.cells.get(column?).filter(is_none))
    }

    /// Whether `column` holds a word such as `NULL` or `n/a` in place of a value.
    pub(in crate::network) fn has_placeholder(&self, column: Option<usize>) -> bool {
        let cell = column.and_then(|column| self.cells.get(column));
        cell.is_some_and(|cell| !cell.text.is_empty() && !cell.has_value())
    }

    /// The cell in `column`, which must not be empty.
    pub(in crate::network) fn required(&self, column: usize, what: &str) -> Result<&Cell<'a>> {
        let message = || format!("this row has no {what}");
        match self.cells.get(column) {
            Some(cell) if !cell.text.is_empty() => Ok(cell),
            Some(cell) => Err(cell.error(self.text, message())),
            None => Err(self.error(message())),
        }
    }

    /// The id in `column`. `NA` can be the name of a place, but `NULL` is a gap.
    pub(in crate::network) fn id(&self, column: usize, what: &str) -> Result<&Cell<'a>> {
        let cell = self.required(column, what)?;
        if !cell.has_value() && cell.text != "NA" {
            return Err(cell.error(self.text, format!("this row has no {what}")));
        }
        if plain_id(&cell.text).contains("E+") && is_number(&cell.text) {
            let message = format!("the id `{}` looks rounded by a spreadsheet", cell.text);
            return Err(cell
                .error(self.text, message)
                .with_help("write ids with all their digits"));
        }
        Ok(cell)
    }

    pub(in crate::network) fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.text.name, &self.text.content, self.span.clone())
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &Cell<'a>> {
        self.cells.iter().filter(|cell| !cell.text.is_empty())
    }

    /// Whether this is prose, such as a source given below the table.
    pub(super) fn is_remark(&self) -> bool {
        let mut filled = self.filled();
        let is_prose =
            |cell: &Cell| cell.text.contains(' ') && cell.text.contains(char::is_alphabetic);
        filled.next().is_some_and(is_prose) && filled.next().is_none()
    }

    pub(super) fn width_error(&self, expected: usize) -> Error {
        let cells = self.cells.len();
        self.error(format!("this row has {cells} cells, where the table has {expected} columns"))
    }
}

impl Cell<'_> {
    /// Whether this labels a row or column of sums.
    pub(in crate::network) fn is_total(&self) -> bool {
        self.text.starts_with(['t', 'T', 's', 'S', 'g', 'G'])
            && matches!(key(&self.text).as_str(), "total" | "totals" | "sum" | "grandtotal")
    }
}

/// What a spreadsheet saves for a formula that failed. A row that starts with one is data.
const SPREADSHEET_ERRORS: [&str; 9] =
    ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!", "#ERROR!"];

pub(super) fn is_comment_or_blank(line: &str) -> bool {
    let line = line.trim_start();
    line.chars().next().is_none_or(|first| matches!(first, '#' | '~'))
        && !SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error))
}
