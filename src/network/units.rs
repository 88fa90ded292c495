//! Units of length, speed and time, from headings or a GMNS config table.

use std::path::Path;

use super::headings::{LENGTH_UNIT, SPEED_UNIT};
use super::notes::Notes;
use super::table::Table;
use super::unit::Unit;
use crate::basics::error::Result;

/// The units of a link table's lengths and speeds, as far as they are stated.
#[derive(Clone, Copy, Default)]
pub(super) struct Units {
    pub(super) length: Option<Unit>,
    pub(super) speed: Option<Unit>,
}

impl Units {
    /// Reads a GMNS config table.
    pub(super) fn from_config(path: &Path, notes: &mut Notes) -> Result<Self> {
        let text = notes.read(path)?;
        let mut units = Self::default();
        let Some(table) = Table::with_columns(&text, &[LENGTH_UNIT, SPEED_UNIT], notes) else {
            return Ok(units);
        };
        let columns = [table.column(LENGTH_UNIT)?, table.column(SPEED_UNIT)?];
        table.for_each_row(notes, |row| {
            let [length, speed] = columns.map(|column| {
                let unit = row.value(column).map(|cell| {
                    let unknown =
                        || cell.error(&text, format!("`{}` is not a known unit", cell.text));
                    Unit::named(&cell.text).ok_or_else(unknown)
                });
                unit.transpose()
            });
            units = Self { length: length?, speed: speed? };
            Ok(())
        })?;
        Ok(units)
    }

    /// What turns length over speed into minutes, and a description of that for the user.
    pub(super) fn minutes_factor(self) -> (f64, String) {
        match (self.length, self.speed) {
            (Some(Unit::Length(length)), Some(Unit::Speed(speed))) => (
                60.0 * (length / speed),
                format!("a length of 1 is {length} m and a speed of 1 is {} km/h", speed / 1000.0),
            ),
            (Some(Unit::Length(1.0)), _) => {
                (0.06, "lengths are in m, with speeds taken as km/h".into())
            }
            (Some(Unit::Length(0.3048)), _) => {
                (60.0 / 5280.0, "lengths are in feet, with speeds taken as mph".into())
            }
            _ => (60.0, "speed is taken to be in units of length per hour".into()),
        }
    }
}
