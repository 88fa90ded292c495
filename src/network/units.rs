//! Units of length, speed and time, from headings or a GMNS config table.

use std::path::Path;

use super::headings::{LENGTH_UNIT, SPEED_UNIT, key};
use super::notes::Notes;
use super::table::Table;
use crate::error::Result;

const MILE: f64 = 1609.344;

/// A unit, by its size in metres, metres per hour or minutes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    Length(f64),
    Speed(f64),
    Time(f64),
}

impl Unit {
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = key(&name.replace('/', "p"));
        Some(match name.as_str() {
            "m" | "meter" | "meters" | "metre" | "metres" => Self::Length(1.0),
            "km" | "kilometer" | "kilometers" | "kilometre" | "kilometres" => Self::Length(1000.0),
            "ft" | "foot" | "feet" => Self::Length(0.3048),
            "mi" | "mile" | "miles" => Self::Length(MILE),
            "kph" | "kmh" | "kmph" | "kmphr" => Self::Speed(1000.0),
            "mph" | "miph" => Self::Speed(MILE),
            "mps" => Self::Speed(3600.0),
            "ftpmin" => Self::Speed(0.3048 * 60.0),
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Time(1.0 / 60.0),
            "min" | "mins" | "minute" | "minutes" => Self::Time(1.0),
            "h" | "hr" | "hrs" | "hour" | "hours" => Self::Time(60.0),
            _ => return None,
        })
    }
}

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
