//! Finds a table's columns, and names those that are left over.

use super::Table;
use super::number::Numbers;
use super::rows::Row;
use super::split::Cell;
use crate::basics::error::Result;
use crate::network::headings::{Column, HARMLESS, Heading, Side};
use crate::network::ids::plain_id;
use crate::network::notes::Notes;

/// How many unused columns a note names.
const MOST_NAMED: usize = 60;

/// A column that a table may have once for each direction, as `capacity_ab` and `capacity_ba`.
#[derive(Clone, Copy, Default)]
pub(in crate::network) struct Sided {
    pub(in crate::network) both: Option<usize>,
    pub(in crate::network) forward: Option<usize>,
    pub(in crate::network) backward: Option<usize>,
}

impl Sided {
    pub(in crate::network) fn columns(self) -> [Option<usize>; 3] {
        [self.forward, self.backward, self.both]
    }

    pub(in crate::network) fn first(self) -> Option<usize> {
        self.forward.or(self.backward).or(self.both)
    }

    /// The value for `side`. A table that has only the other side's column means it for both.
    pub(in crate::network) fn value<'r, 'a>(
        self,
        row: &'r Row<'a>,
        side: Side,
    ) -> Option<&'r Cell<'a>> {
        let own = if side == Side::Forward { self.forward } else { self.backward };
        match own.or(self.both) {
            Some(_) => row.value(own).or_else(|| row.value(self.both)),
            None => row.value(self.first()),
        }
    }
}

impl<'a> Table<'a> {
    /// The index of `column`. Two columns with its heading must agree.
    pub(in crate::network) fn column(&self, column: Column) -> Result<Option<usize>> {
        self.column_for(column, None)
    }

    pub(in crate::network) fn sided(&self, column: Column) -> Result<Sided> {
        Ok(Sided {
            both: self.column(column)?,
            forward: self.column_for(column, Some(Side::Forward))?,
            backward: self.column_for(column, Some(Side::Backward))?,
        })
    }

    /// The index of a column that must be there.
    pub(in crate::network) fn required(&self, column: Column, name: &str) -> Result<usize> {
        self.column(column)?.ok_or_else(|| {
            self.header_error(format!("this header has no `{name}` column"))
                .with_help(format!("`columns: {{\"HEADING\": \"{name}\"}}` says which it is"))
        })
    }

    fn column_for(&self, column: Column, side: Option<Side>) -> Result<Option<usize>> {
        let mut found = column.matches(&self.headings, side);
        if found.len() > 1 && found.iter().any(|&index| self.is_filled(index)) {
            found.retain(|&index| self.is_filled(index));
        }
        let Some((&index, others)) = found.split_first() else {
            return Ok(None);
        };
        for &twin in others.iter().filter(|&&other| self.are_twins(index, other)) {
            self.ensure_agreement(index, twin)?;
        }
        Ok(Some(index))
    }

    fn are_twins(&self, one: usize, other: usize) -> bool {
        let [one, other] = [one, other].map(|index| &self.headings[index]);
        (&one.key, one.unit, one.side, one.is_mapped)
            == (&other.key, other.unit, other.side, other.is_mapped)
    }

    fn ensure_agreement(&self, index: usize, twin: usize) -> Result<()> {
        let agree = |one: &str, other: &str| {
            // Large ids must not meet in a float.
            let number = |text: &str| text.parse::<f64>().ok().filter(|value| value.abs() < 1e15);
            plain_id(one).eq_ignore_ascii_case(&plain_id(other))
                || number(one).is_some_and(|value| number(other) == Some(value))
        };
        self.for_each_row(&mut Notes::default(), |row| {
            let [one, other] =
                [index, twin].map(|column| row.value(Some(column)).map_or("", |cell| &cell.text));
            if agree(one, other) {
                return Ok(());
            }
            let heading = &self.header[twin];
            let message = format!(
                "two columns are headed `{}`, and on line {} they hold `{one}` and `{other}`",
                heading.text, row.line
            );
            let help = "remove or rename one; where their headings differ, `columns` chooses one";
            Err(heading.error(self.text, message).with_help(help))
        })
    }

    /// Whether any row has a value in the column at `index`.
    pub(in crate::network) fn is_filled(&self, index: usize) -> bool {
        let scan = || {
            let mut filled = vec![false; self.header.len()];
            let scanned = self.for_each_row(&mut Notes::default(), |row| {
                for (is_filled, cell) in filled.iter_mut().zip(&row.cells) {
                    *is_filled = *is_filled || cell.has_value();
                }
                Ok(())
            });
            // The reader itself will come to the fault.
            if scanned.is_ok() { filled } else { vec![true; self.header.len()] }
        };
        self.filled.get_or_init(scan)[index]
    }

    /// Whether `test` holds for any value in `column`.
    pub(in crate::network) fn any_value(
        &self,
        column: Option<usize>,
        test: impl Fn(&Cell) -> bool,
    ) -> Result<bool> {
        let mut found = false;
        if column.is_some() {
            self.for_each_row(&mut Notes::default(), |row| {
                found = found || row.value(column).is_some_and(&test);
                Ok(())
            })?;
        }
        Ok(found)
    }

    /// Whether the column at `index` holds only the value at which it has no effect anyway.
    fn is_neutral(&self, index: usize) -> bool {
        let neutral = match self.headings[index].key.as_str() {
            "grade" => "0",
            "vdfplf" | "vdfphf" | "vdfphf1" => "1",
            _ => return false,
        };
        self.any_value(Some(index), |cell| plain_id(&cell.text) != neutral).is_ok_and(|any| !any)
    }

    /// The columns with values that are not among `used`, and may matter.
    fn unused(&self, used: &[Option<usize>]) -> Vec<usize> {
        let is_left_over = |&index: &usize| {
            let Heading { key, is_mapped, .. } = &self.headings[index];
            let is_ignored = *is_mapped && key.is_empty();
            let is_harmless = self.header[index].text.is_empty() || HARMLESS.has_spelling(key);
            let is_used = used.iter().flatten().any(|&other| self.are_twins(index, other));
            !(is_ignored || is_harmless || is_used)
                && self.is_filled(index)
                && !self.is_neutral(index)
        };
        (0..self.header.len()).filter(is_left_over).collect()
    }

    /// Names the columns that are not among `used`, so that a misspelt heading shows.
    pub(in crate::network) fn note_unused(&self, used: &[Option<usize>], notes: &mut Notes) {
        let name = |index: usize| &*self.header[index].text;
        let cut = used.iter().flatten().filter(|&&index| self.headings[index].is_completed);
        let cut: Vec<String> = cut
            .map(|&index| format!("`{}` as {}", name(index), self.headings[index].key))
            .collect();
        if !cut.is_empty() {
            let read = cut.join(", ");
            notes.assume(self.text, format!("headings cut to ten letters are read: {read}"));
        }
        let unused: Vec<&str> = self.unused(used).into_iter().map(name).collect();
        if let Some(first) = unused.first() {
            let more = if unused.len() > MOST_NAMED { ", ..." } else { "" };
            notes.doubt(
                self.text,
                format!(
                    "columns not used, and so taken to have no effect: {}{more}; \
                     `columns: {{{first:?}: \"...\"}}` maps one to a column of ours, or to \"ignore\"",
                    unused[..unused.len().min(MOST_NAMED)].join(", ")
                ),
            );
        }
    }

    /// Works out how the numbers in `columns` are written.
    pub(in crate::network) fn numbers(
        &self,
        columns: &[Option<usize>],
        notes: &mut Notes,
    ) -> Result<Numbers<'a>> {
        let mut numbers = Numbers::new(self.text, self.separator);
        self.for_each_row(&mut Notes::default(), |row| {
            let cells = columns.iter().filter_map(|&column| row.cells.get(column?));
            cells.for_each(|cell| numbers.observe(cell));
            Ok(())
        })?;
        numbers.explain(notes);
        Ok(numbers)
    }
}
