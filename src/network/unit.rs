//! A unit of length, speed or time, by its name.

use super::key::key;

pub(super) const MILE: f64 = 1609.344;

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
