//! Which way the traffic on a row goes.

use std::collections::HashSet;

use super::dialect::Dialect;
use crate::basics::error::Result;
use crate::basics::text::Text;
use crate::network::headings::Side::{self, Backward, Forward};
use crate::network::headings::{DIRECTED, DIRECTION, ONE_WAY, TWO_WAY};
use crate::network::ids::{fold, plain_id};
use crate::network::key::key;
use crate::network::notes::{Notes, Tally};
use crate::network::table::{Cell, Row, Table};

/// The directions in which a row is driven.
pub(super) type Ways = &'static [Side];

const FORWARD: Ways = &[Forward];
const BACKWARD: Ways = &[Backward];
const BOTH: Ways = &[Forward, Backward];

pub(super) struct Directions<'a> {
    text: &'a Text,
    dialect: Dialect,
    directed: Option<usize>,
    one_way: Option<usize>,
    two_way: Option<usize>,
    direction: Option<usize>,
    /// The columns such as `capacity_ba`.
    backward_values: Vec<usize>,
    /// Whether each direction of a two-way road has a row of its own.
    is_listed_twice: bool,
    doubled: Tally,
    both_ways: Tally,
    backwards: Tally,
    unstated: Tally,
}

impl<'a> Directions<'a> {
    pub(super) fn new(table: &Table<'a>, ends: [usize; 2], dialect: Dialect) -> Result<Self> {
        let mut columns = [None; 4];
        for (index, column) in columns.iter_mut().zip([DIRECTED, ONE_WAY, TWO_WAY, DIRECTION]) {
            *index = table.column(column)?;
        }
        let is_mapped = |index: &usize| table.headings[*index].is_mapped;
        if columns.iter().flatten().any(is_mapped) {
            columns = columns.map(|column| column.filter(is_mapped));
        }
        let [directed, one_way, two_way, mut direction] = columns;
        // It may hold the points of the compass.
        if !table.any_value(direction, |cell| signed_ways(cell).is_some())? {
            direction = direction.filter(is_mapped);
        }
        let is_backward = |index: &usize| table.headings[*index].side == Some(Backward);
        let mut directions = Self {
            text: table.text,
            dialect,
            directed,
            one_way,
            two_way,
            direction,
            backward_values: (0..table.header.len()).filter(is_backward).collect(),
            is_listed_twice: false,
            doubled: Tally::default(),
            both_ways: Tally::default(),
            backwards: Tally::default(),
            unstated: Tally::default(),
        };
        if directions.columns().iter().any(Option::is_some) {
            directions.look_for_opposite_rows(table, ends)?;
        }
        Ok(directions)
    }

    pub(super) fn columns(&self) -> [Option<usize>; 4] {
        [self.directed, self.one_way, self.two_way, self.direction]
    }

    /// `oneway` and `two_way` may describe the road, and not the row, as they do in OSMnx.
    fn look_for_opposite_rows(&mut self, table: &Table, ends: [usize; 2]) -> Result<()> {
        let mut two_way = Vec::new();
        table.for_each_row(&mut Notes::default(), |row| {
            if self.stated(row)? == Some(BOTH) {
                let id = |end| row.value(Some(end)).map(|cell| fold(&plain_id(&cell.text)));
                two_way.push((ends.map(id), row.line));
            }
            Ok(())
        })?;
        two_way.retain(|([tail, head], _)| tail != head);
        let pairs: HashSet<_> = two_way.iter().map(|([tail, head], _)| (tail, head)).collect();
        for ([tail, head], line) in &two_way {
            if pairs.contains(&(head, tail)) {
                self.doubled.add_line(*line);
            }
        }
        let doubled = self.doubled.count();
        let is_the_rule = match self.dialect {
            Dialect::Osmnx => 2 * doubled >= two_way.len(),
            _ => doubled == two_way.len(),
        };
        let describes_rows = self.directed.is_some() || self.direction.is_some();
        self.is_listed_twice = doubled > 0 && is_the_rule && !describes_rows;
        Ok(())
    }

    fn stated(&self, row: &Row) -> Result<Option<Ways>> {
        let ways = |is_one_way| Some(if is_one_way { FORWARD } else { BOTH });
        let question = "whether the link is one-way";
        if let Some(cell) = row.value(self.directed) {
            return cell.answer(self.text, question).map(ways);
        }
        if let Some(cell) = row.value(self.direction) {
            return signed_ways(cell).map(Some).ok_or_else(|| {
                cell.error(self.text, format!("`{}` is not a direction", cell.text)).with_help(
                    "write `1` for the way from the first node, `-1` for the way back and `0` for \
                     both, or map this column to \"ignore\" in `columns`",
                )
            });
        }
        if let Some(cell) = row.value(self.one_way) {
            return match (cell.flag(), signed_ways(cell)) {
                (None, Some(signed)) => Ok(Some(signed)),
                _ => cell.answer(self.text, question).map(ways),
            };
        }
        let is_two_way = row.value(self.two_way).map(|cell| cell.answer(self.text, question));
        Ok(is_two_way.transpose()?.and_then(|is_two_way| ways(!is_two_way)))
    }

    /// The ways of the links that `row` gives, and whether its road is two-way.
    pub(super) fn of(&mut self, row: &Row) -> Result<(Ways, bool)> {
        let ways = match self.stated(row)? {
            Some(BOTH) if self.is_listed_twice => return Ok((FORWARD, true)),
            Some(ways) => ways,
            None if self.backward_values.iter().any(|&index| row.value(Some(index)).is_some()) => {
                BOTH
            }
            None => {
                if self.dialect.is_gmns() || self.columns().iter().any(Option::is_some) {
                    self.unstated.add_line(row.line);
                }
                FORWARD
            }
        };
        match ways {
            BOTH => self.both_ways.add_line(row.line),
            BACKWARD => self.backwards.add_line(row.line),
            _ => {}
        }
        Ok((ways, ways == BOTH))
    }

    pub(super) fn note(&self, table: &Table, has_dir_flag: bool, notes: &mut Notes) {
        let text = self.text;
        let heading = self.columns().into_iter().flatten().next();
        let heading = heading.map_or("directed", |index| &table.header[index].text);
        if self.is_listed_twice {
            let what = "two-way rows whose opposite has its own row, so that each is one link";
            let remedy = format!("`columns: {{{heading:?}: \"directed\"}}` makes two of each");
            let remedy = if self.one_way.is_some() { &remedy } else { "join them to change this" };
            self.doubled.advise(what, remedy, text, notes);
        } else {
            let what =
                "two-way rows that also have an opposite row, so that the road is there twice";
            let remedy = format!("`columns: {{{heading:?}: \"ignore\"}}` makes each row one link");
            self.doubled.warn(what, &remedy, text, notes);
        }
        self.both_ways.assume("two-way rows, read as two links", text, notes);
        self.backwards.assume(
            "rows driven only from their second node to their first",
            text,
            notes,
        );
        let remedy = match has_dir_flag {
            true => {
                "`dir_flag` only orients the geometry, unless `columns: {\"dir_flag\": \"direction\"}`"
            }
            false => "`false` in a column `directed` makes a row two-way",
        };
        self.unstated.advise(
            "rows with no `directed` value, taken as one-way",
            remedy,
            text,
            notes,
        );
    }
}

/// AequilibraE's and TransCAD's numbers, or words for them.
fn signed_ways(cell: &Cell) -> Option<Ways> {
    match &*plain_id(&cell.text) {
        "1" | "+1" => return Some(FORWARD),
        "-1" | "−1" | "–1" | "(1)" | "1-" => return Some(BACKWARD),
        "0" => return Some(BOTH),
        _ => {}
    }
    match key(&cell.text).as_str() {
        "ab" | "ft" | "forward" | "oneway" => Some(FORWARD),
        "ba" | "tf" | "backward" | "reverse" => Some(BACKWARD),
        "both" | "twoway" | "bothways" | "bidirectional" => Some(BOTH),
        _ => None,
    }
}
