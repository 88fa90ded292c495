//! The GMNS config table: units, and the system of the coordinates.

use std::path::Path;

use super::files;
use super::headings::{CRS, Column, LENGTH_UNIT, SPEED_UNIT};
use super::notes::Notes;
use super::table::Table;
use super::unit::Unit;
use super::units::Units;
use super::vocabulary::Vocabulary;
use crate::basics::error::Result;
use crate::basics::text::Text;

const COLUMNS: [Column; 3] = [LENGTH_UNIT, SPEED_UNIT, CRS];
const REMEDY: &str = "`units: (length: \"m\", speed: \"km/h\")` states the units";

#[derive(Default)]
pub(super) struct Config {
    pub(super) units: Units,
    pub(super) crs: Option<String>,
}

impl Config {
    /// What the config file beside `links` says, as far as it can be read.
    pub(super) fn beside(links: &Path, is_gmns: bool, notes: &mut Notes) -> Self {
        let Some(path) = files::beside(links, &files::CONFIG, is_gmns) else {
            return Self::default();
        };
        Self::read(&path, notes).unwrap_or_else(|error| {
            notes.give_up(&format!("the config file is not used, but {REMEDY}"), &error);
            Self::default()
        })
    }

    fn read(path: &Path, notes: &mut Notes) -> Result<Self> {
        let text = notes.read(path)?;
        let [length, speed, crs] = match by_lines(&text) {
            Some(values) => values,
            None => by_columns(&text, notes)?,
        };
        if length.is_none() && speed.is_none() {
            notes.assume(&text, format!("it has no `long_length` or `speed`; {REMEDY}"));
        }
        let mut size = |name: Option<String>, kind, of_kind: fn(Unit) -> Option<f64>| {
            let size = Unit::named(name.as_ref()?).and_then(of_kind);
            if size.is_none() {
                let unknown = format!("`{}` is not a known unit of {kind}", name?);
                notes.doubt(&text, format!("{unknown}, and is not used; {REMEDY}"));
            }
            size
        };
        let length = size(length, "length", Unit::length);
        let speed = size(speed, "speed", Unit::speed);
        Ok(Self { units: Units { length, speed, time: None }, crs })
    }
}

/// The specification's layout: a header, and one row.
fn by_columns(text: &Text, notes: &mut Notes) -> Result<[Option<String>; 3]> {
    let mut values = [None, None, None];
    let is_config = |table: &Table| COLUMNS.iter().any(|&column| table.has(column));
    let Some(table) = Table::find(text, Vocabulary::of(&COLUMNS), notes, is_config) else {
        return Ok(values);
    };
    let columns = [table.column(LENGTH_UNIT)?, table.column(SPEED_UNIT)?, table.column(CRS)?];
    table.for_each_row(notes, |row| {
        values = columns.map(|column| row.value(column).map(|cell| cell.text.to_string()));
        Ok(())
    })?;
    Ok(values)
}

/// A name and its value on each line, or a table of one column.
fn by_lines(text: &Text) -> Option<[Option<String>; 3]> {
    let clean = |cell: &str| cell.trim_matches([' ', '"', ',', ';', '\t']).to_owned();
    let lines: Vec<&str> = text.content.lines().filter(|line| !line.trim().is_empty()).collect();
    let pairs = lines.iter().enumerate().map(|(index, line)| {
        let below = || (*line, lines.get(index + 1).copied().unwrap_or_default());
        line.split_once([',', ';', '\t', '=']).unwrap_or_else(below)
    });
    let pairs: Vec<(&str, &str)> = pairs.collect();
    let values = COLUMNS.map(|column| {
        pairs.iter().find(|(name, _)| column.is_spelled(name)).map(|(_, value)| clean(value))
    });
    values[..2].iter().flatten().any(|value| Unit::named(value).is_some()).then_some(values)
}
