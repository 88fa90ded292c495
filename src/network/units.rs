//! The units of a link table's lengths, speeds and times.

use super::unit::{FOOT, KILOMETRE, MILE, Unit};
use crate::basics::error::{Error, Result};

/// In metres, metres per hour and minutes, as far as they are stated.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Units {
    pub(super) length: Option<f64>,
    pub(super) speed: Option<f64>,
    pub(super) time: Option<f64>,
}

impl Units {
    /// The units that a scenario names. An error blames the field under `field`.
    pub(crate) fn named([length, speed, time]: [Option<&str>; 3], field: &str) -> Result<Self> {
        let size = |name: Option<&str>, kind, of_kind: fn(Unit) -> Option<f64>, choices| {
            let unknown = |name| {
                Error::input(format!("`{name}` is not a known unit of {kind}"))
                    .with_help(format!("the choices are {choices}"))
                    .in_field(format!("{field}.{kind}"))
            };
            name.map(|name| Unit::named(name).and_then(of_kind).ok_or_else(|| unknown(name)))
                .transpose()
        };
        Ok(Self {
            length: size(length, "length", Unit::length, "`m`, `km`, `ft`, `yd` and `mi`")?,
            speed: size(speed, "speed", Unit::speed, "`km/h`, `mph`, `m/s` and `ft/s`")?,
            time: size(time, "time", Unit::time, "`s`, `min` and `h`")?,
        })
    }

    /// These units, and those of `others` where these have none.
    pub(super) fn or(self, others: Self) -> Self {
        Self {
            length: self.length.or(others.length),
            speed: self.speed.or(others.speed),
            time: self.time.or(others.time),
        }
    }

    /// The units of length and speed. One that is not stated is the usual partner of the other.
    pub(super) fn of_length_and_speed(self) -> Option<[f64; 2]> {
        match (self.length, self.speed) {
            (Some(length), Some(speed)) => Some([length, speed]),
            (Some(length), None) if length == 1.0 || length == KILOMETRE => {
                Some([length, KILOMETRE])
            }
            (Some(length), None) => Some([length, MILE]),
            (None, Some(speed)) if speed == KILOMETRE || speed == MILE => Some([speed, speed]),
            (None, Some(speed)) if speed == 3600.0 || speed == 60.0 => Some([1.0, speed]),
            (None, Some(speed)) => Some([FOOT, speed]),
            (None, None) => None,
        }
    }

    /// What turns length over speed into minutes.
    pub(super) fn minutes_factor(self) -> f64 {
        self.of_length_and_speed().map_or(60.0, |[length, speed]| 60.0 * (length / speed))
    }

    /// How length and speed are taken, for the user.
    pub(super) fn in_words(self) -> String {
        let Some([length, speed]) = self.of_length_and_speed() else {
            return "speed is taken to be in units of length per hour".into();
        };
        let name = |unit, names: &[&str], otherwise| {
            let known = names.iter().find(|name| Unit::named(name) == Some(unit));
            known.map_or(otherwise, |name| name.to_string())
        };
        let lengths = ["metres", "km", "feet", "yards", "miles"];
        let speeds = ["km/h", "mph", "m/s", "ft/s"];
        format!(
            "lengths are taken in {} and speeds in {}",
            name(Unit::Length(length), &lengths, format!("units of {length} m")),
            name(Unit::Speed(speed), &speeds, format!("units of {} km/h", speed / KILOMETRE)),
        )
    }
}
