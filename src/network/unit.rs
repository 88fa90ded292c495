//! A unit of length, speed or time, by its name.

use super::key::key;

pub(super) const MILE: f64 = 1609.344;
pub(super) const FOOT: f64 = 0.3048;
pub(super) const KILOMETRE: f64 = 1000.0;
pub(super) const SECOND: f64 = 1.0 / 60.0;

/// A unit, by its size in metres, metres per hour or minutes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    Length(f64),
    Speed(f64),
    Time(f64),
}

impl Unit {
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.to_lowercase().replace('_', " ");
        let name = name.trim();
        let ratio = ["/", " per ", " "].iter().find_map(|mark| name.split_once(mark));
        if let Some((over, under)) = ratio
            && let (Some(Self::Length(metres)), Some(Self::Time(minutes))) =
                (Self::of_one_word(over), Self::of_one_word(under))
        {
            return Some(Self::Speed(metres * (60.0 / minutes)));
        }
        Self::of_one_word(&name.replace('/', "p"))
    }

    fn of_one_word(name: &str) -> Option<Self> {
        Some(match key(name).as_str() {
            "m" | "meter" | "meters" | "metre" | "metres" => Self::Length(1.0),
            "km" | "kms" | "kilometer" | "kilometers" | "kilometre" | "kilometres" => {
                Self::Length(KILOMETRE)
            }
            "ft" | "foot" | "feet" => Self::Length(FOOT),
            "yd" | "yard" | "yards" => Self::Length(3.0 * FOOT),
            "mi" | "mile" | "miles" => Self::Length(MILE),
            "kph" | "kmh" | "kmph" | "kmphr" => Self::Speed(KILOMETRE),
            "mph" | "miph" => Self::Speed(MILE),
            "mps" => Self::Speed(3600.0),
            "fps" => Self::Speed(FOOT * 3600.0),
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Time(SECOND),
            "min" | "mins" | "minute" | "minutes" => Self::Time(1.0),
            "h" | "hr" | "hrs" | "hour" | "hours" => Self::Time(60.0),
            _ => return None,
        })
    }

    pub(super) fn length(self) -> Option<f64> {
        if let Self::Length(metres) = self { Some(metres) } else { None }
    }

    pub(super) fn speed(self) -> Option<f64> {
        if let Self::Speed(metres_per_hour) = self { Some(metres_per_hour) } else { None }
    }

    pub(super) fn time(self) -> Option<f64> {
        if let Self::Time(minutes) = self { Some(minutes) } else { None }
    }
}
