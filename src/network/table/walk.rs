//! Goes through the rows of a table.

use std::collections::BTreeMap;

use super::Table;
use super::rows::{Row, is_comment_or_blank};
use super::split::{self, Cell, Separator};
use crate::basics::error::Result;
use crate::network::notes::{Notes, Tally};

/// Whether a line is a rule, a code fence or the like.
fn is_decoration(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || "`-=_,;|".contains(c))
}

impl<'a> Table<'a> {
    /// Visits every row of data, and notes the lines that are something else.
    pub(in crate::network) fn for_each_row(
        &self,
        notes: &mut Notes,
        mut visit: impl FnMut(&Row<'a>) -> Result<()>,
    ) -> Result<()> {
        self.walk(notes, &mut visit)
    }

    fn walk(&self, notes: &mut Notes, visit: &mut dyn FnMut(&Row<'a>) -> Result<()>) -> Result<()> {
        let (text, content) = (self.text, self.text.content.as_str());
        let usual_width = self.usual_width();
        let (mut skipped, mut short) = (Tally::default(), Tally::default());
        let mut remark: Option<Row> = None;
        let mut start = self.body_start.min(content.len());
        let mut next_line = content[..start].matches('\n').count() + 1;
        while start < content.len() {
            let line = next_line;
            let first_line = &content[start..split::line_end(content, start)];
            let (cells, end) = match is_comment_or_blank(first_line) {
                true => (Vec::new(), start + first_line.len()),
                false => split::row(text, start, self.separator)?,
            };
            let mut row = Row { text, cells, span: start..end, line };
            next_line += content[start..end].matches('\n').count() + 1;
            start = end + 1;

            let Some(first) = row.filled().next() else {
                if first_line.trim_start().starts_with('#') {
                    skipped.add_line(line);
                }
                continue;
            };
            // A full row in the middle of a table is data, whatever its first cell says.
            let is_total = first.is_total()
                && (row.filled().count() < self.header.len()
                    || content[end..].lines().all(is_decoration));
            if is_total
                || is_decoration(&content[row.span.clone()])
                || self.is_repeated_header(&row)
            {
                skipped.add_line(line);
            } else if row.is_remark() {
                skipped.add_line(line);
                remark.get_or_insert(row);
            } else if let Some(remark) = remark {
                return Err(remark.error("this line in the middle of the table has only one cell"));
            } else {
                match self.separator {
                    Separator::Blanks => self.align_words(&mut row, usual_width)?,
                    Separator::Character(_) => self.check_width(&row, &mut short)?,
                }
                visit(&row)?;
            }
        }
        skipped.assume("comments, rules, totals and repeated headers skipped", text, notes);
        short.doubt("short rows, whose last cells are taken as empty", text, notes);
        if usual_width > self.header.len() {
            notes.assume(
                text,
                format!(
                    "cells after column {} have no heading and are not used",
                    self.header.len()
                ),
            );
        }
        Ok(())
    }

    /// Files that were joined end to end repeat their header.
    fn is_repeated_header(&self, row: &Row) -> bool {
        row.cells.len() == self.header.len()
            && row.cells.iter().zip(&self.header).all(|(cell, heading)| cell.text == heading.text)
    }

    fn check_width(&self, row: &Row, short: &mut Tally) -> Result<()> {
        let width =
            self.header.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1);
        if row.cells.iter().skip(width).any(|cell| !cell.text.is_empty()) {
            let help = "put quotes around a cell that holds the separator, and head every column";
            return Err(row.width_error(width).with_help(help));
        }
        if row.cells.len() < width {
            short.add_line(row.line);
        }
        Ok(())
    }

    /// How many words most rows of a blank-separated table have.
    fn usual_width(&self) -> usize {
        if self.separator != Separator::Blanks {
            return self.header.len();
        }
        let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
        for line in self.body_lines() {
            *counts.entry(split::words(line, 0..line.len()).len()).or_default() += 1;
        }
        counts.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(width, _)| width)
    }

    /// Splitting at blanks hides an empty cell, so a short row is split again at its tabs.
    fn align_words(&self, row: &mut Row<'a>, usual_width: usize) -> Result<()> {
        let content = self.text.content.as_str();
        let data = split::before_terminator(content, row.span.clone());
        let rest = content[data.end..row.span.end].trim_start_matches([';', ' ', '\t']);
        if !is_comment_or_blank(rest) {
            let cell = Cell::at(content, row.span.end - rest.len()..row.span.end);
            return Err(cell.error(self.text, "this text follows the `;` that ends the row"));
        }
        let width = usual_width.max(self.header.len());
        if row.cells.len() < width {
            let mut cells = split::tabbed(content, row.span.clone());
            // The tab before the `;` ends a cell, and does not start one.
            cells.pop_if(|cell| cell.text.is_empty());
            let fits = cells.len() >= width
                && cells[width..].iter().all(|cell| cell.text.is_empty())
                && cells.iter().all(|cell| !cell.text.contains(' '));
            if fits {
                row.cells = cells;
                return Ok(());
            }
        }
        if row.cells.len() == width || row.cells.len() == usual_width {
            return Ok(());
        }
        Err(row.width_error(usual_width))
    }
}
