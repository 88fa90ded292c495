//! Which rows the mode may not use.

use std::collections::BTreeSet;

use crate::basics::error::Result;
use crate::basics::text::Text;
use crate::network::headings::{ACCESS, CLOSED, FACILITY, Side, USES};
use crate::network::key::key;
use crate::network::notes::{Notes, Tally};
use crate::network::table::{Cell, Row, Sided, Table};
use crate::network::uses::Mode;

/// How many different values a note quotes.
const MOST_QUOTED: usize = 8;

pub(super) struct Access<'a> {
    text: &'a Text,
    mode: &'a Mode,
    uses: Sided,
    /// Whether `uses` may hold a letter for each mode.
    has_letters: bool,
    /// Whether `uses` are set aside, since they let no car in anywhere.
    are_uses_void: bool,
    facilities: Vec<usize>,
    tags: Vec<usize>,
    closed: Option<usize>,
    other_uses: Closure,
    /// Whether one of those may be another name for the mode.
    has_unknown_uses: bool,
    other_facilities: Closure,
    marked: Tally,
    restricted: Closure,
}

/// Rows, and the values that they have in common.
#[derive(Default)]
struct Closure {
    rows: Tally,
    values: BTreeSet<String>,
}

impl Closure {
    fn add(&mut self, row: &Row, value: &str) {
        self.rows.add_line(row.line);
        if self.values.len() < MOST_QUOTED {
            self.values.insert(format!("`{value}`"));
        }
    }

    fn quoted(&self) -> String {
        self.values.iter().map(String::as_str).collect::<Vec<_>>().join(", ")
    }
}

impl<'a> Access<'a> {
    pub(super) fn new(table: &Table<'a>, mode: &'a Mode) -> Result<Self> {
        let uses = table.sided(USES)?;
        let is_modes = |index: usize| table.headings[index].key.contains("mode");
        // Some tools write AequilibraE's letters under GMNS's heading.
        let is_wordy = |cell: &Cell| cell.text.contains(|letter| !"cbwt".contains(letter));
        let has_letters =
            uses.first().is_some_and(is_modes) || !table.any_value(uses.first(), is_wordy)?;
        let mut access = Self {
            text: table.text,
            mode,
            uses,
            has_letters,
            are_uses_void: false,
            facilities: FACILITY.matches(&table.headings, None),
            tags: ACCESS.matches(&table.headings, None),
            closed: table.column(CLOSED)?,
            other_uses: Closure::default(),
            has_unknown_uses: !mode.is_well_known(),
            other_facilities: Closure::default(),
            marked: Tally::default(),
            restricted: Closure::default(),
        };
        if !mode.is_chosen && uses.first().is_some_and(|index| table.is_filled(index)) {
            let mut is_open_anywhere = false;
            table.for_each_row(&mut Notes::default(), |row| {
                let allows = |side| access.listed(row, side).is_none_or(|list| access.allows(list));
                is_open_anywhere =
                    is_open_anywhere || allows(Side::Forward) || allows(Side::Backward);
                Ok(())
            })?;
            access.are_uses_void = !is_open_anywhere;
        }
        Ok(access)
    }

    pub(super) fn columns(&self) -> Vec<Option<usize>> {
        let others = self.facilities.iter().chain(&self.tags).map(|&index| Some(index));
        others.chain(self.uses.columns()).chain([self.closed]).collect()
    }

    fn listed<'r>(&self, row: &'r Row, side: Side) -> Option<&'r str> {
        self.uses.value(row, side).or_else(|| row.word(self.uses.both)).map(|cell| &*cell.text)
    }

    fn allows(&self, list: &str) -> bool {
        if self.has_letters { self.mode.is_among_letters(list) } else { self.mode.is_among(list) }
    }

    /// Whether the table lists uses, but none for this row.
    pub(super) fn lists_nobody(&self, table: &Table, row: &Row, side: Side) -> bool {
        self.uses.first().is_some_and(|index| table.is_filled(index))
            && self.listed(row, side).is_none()
    }

    pub(super) fn is_open(&mut self, row: &Row, side: Side) -> Result<bool> {
        if let Some(cell) = row.value(self.closed)
            && cell.answer(self.text, "whether the link is closed")?
        {
            self.marked.add_line(row.line);
            return Ok(false);
        }
        if let Some(list) = self.listed(row, side) {
            let is_allowed = self.allows(list);
            if !is_allowed {
                self.other_uses.add(row, list);
                self.has_unknown_uses |= !self.has_letters && !self.mode.understands(list);
            }
            return Ok(is_allowed || self.are_uses_void);
        }
        let mut kinds = self.facilities.iter().filter_map(|&index| row.value(Some(index)));
        if let Some(kind) = kinds.find(|kind| self.mode.is_barred_from(&kind.text)) {
            self.other_facilities.add(row, &kind.text);
            return Ok(false);
        }
        // OpenStreetMap's narrowest tag decides.
        let tag = self.tags.iter().find_map(|&index| row.value(Some(index)));
        match tag.filter(|_| self.mode.is_motorised()).map(|tag| (key(&tag.text), tag)) {
            Some((word, _)) if word == "no" => {
                self.marked.add_line(row.line);
                return Ok(false);
            }
            Some((word, tag)) if !matches!(&*word, "yes" | "permissive" | "designated") => {
                self.restricted.add(row, &tag.text);
            }
            _ => {}
        }
        Ok(true)
    }

    /// Whether the row's type says that it joins a centroid to the roads.
    pub(super) fn is_connector(&self, row: &Row) -> bool {
        let kinds = self.facilities.iter().filter_map(|&index| row.value(Some(index)));
        kinds
            .map(|kind| key(&kind.text))
            .any(|kind| kind == "connector" || kind.contains("centroid"))
    }

    /// Why no link is open, if that is for the uses.
    pub(super) fn other_uses(&self) -> Option<String> {
        (self.other_uses.rows.count() > 0).then(|| self.other_uses.quoted())
    }

    pub(super) fn note(&self, notes: &mut Notes) {
        let (text, mode) = (self.text, &self.mode.name);
        let (uses, kinds) = (self.other_uses.quoted(), self.other_facilities.quoted());
        let remedy = "`mode: \"bike\"` chooses another mode";
        if self.are_uses_void {
            let what =
                format!("no link allows `{mode}`, so those for {uses} are all taken as open");
            self.other_uses.rows.warn(&what, remedy, text, notes);
        } else {
            let what =
                format!("links left out for the mode `{mode}`, as their allowed uses are {uses}");
            if self.has_unknown_uses {
                let remedy =
                    "`mode` chooses another mode, and use_group.csv says what a use includes";
                self.other_uses.rows.warn(&what, remedy, text, notes);
            } else {
                self.other_uses.rows.advise(&what, remedy, text, notes);
            }
        }
        let what = format!("links left out for the mode `{mode}`, as their type is {kinds}");
        let remedy = "a value in `allowed_uses` opens one, and `mode` chooses another mode";
        self.other_facilities.rows.advise(&what, remedy, text, notes);
        let remedy = "mapping their column to \"ignore\" in `columns` opens them";
        self.marked.advise("links marked as closed or as having no access", remedy, text, notes);
        let what = format!("links whose access is {}, taken as open", self.restricted.quoted());
        self.restricted.rows.warn(&what, "an access of `no` closes one", text, notes);
        if self.mode.is_chosen && self.uses.first().is_none() && self.facilities.is_empty() {
            notes.doubt(text, format!("with no `allowed_uses` column, every link allows `{mode}`"));
        }
    }
}
