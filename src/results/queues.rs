//! What a day with queues adds to the results of Traffic. Times are in minutes.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::basics::figure::{Count, Counted, Figure, Maybe};
use crate::basics::statistics::Interval;

/// The figures of the last day.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct QueueSummary {
    /// The rows of `vehicles.csv`. The gap is taken on all of them.
    pub vehicles: u64,
    /// The demand that each stands for.
    pub vehicle_weight: f64,
    /// Those who never arrive, as they are caught in a gridlock.
    pub stuck_vehicles: u64,
    /// The mean time of a trip beyond that of its route on empty roads. `None` in a gridlock.
    pub mean_wait: Option<f64>,
    /// `None` in a gridlock.
    pub last_arrival: Option<f64>,
    /// The length of the intervals in `link_times.csv`.
    pub interval: f64,
    /// The gap if everyone takes the cheapest route on empty roads, from a sample of the vehicles.
    pub untrained_gap: Option<Interval>,
}

/// One vehicle's trip: a row of `vehicles.csv`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VehicleRow {
    /// Counted from 0.
    pub vehicle: u32,
    /// The zone or node, by the demand's id for it.
    #[serde(with = "crate::basics::cell")]
    pub origin: Arc<str>,
    /// Likewise.
    #[serde(with = "crate::basics::cell")]
    pub destination: Arc<str>,
    /// When it sets out, and so begins to wait if its first link is full.
    pub departure: f64,
    /// `None` if it is caught in a gridlock.
    pub arrival: Option<f64>,
    /// Rows of `links.csv`, counted from 0.
    #[serde(with = "spaced")]
    pub route: Box<[u32]>,
    /// `None`, with no column, unless the game has classes.
    #[serde(default, skip_serializing_if = "Option::is_none", with = "named")]
    pub class: Option<Arc<str>>,
}

/// One link in one interval: a row of `link_times.csv`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkTimeRow {
    /// Its row of `links.csv`, counted from 0.
    pub link: u32,
    /// When the interval begins.
    pub minute: f64,
    /// The demand that entered the link in the interval, in car units.
    pub entered: f64,
    /// The demand that left it.
    pub left: f64,
    /// At the interval's end: the demand that would have left by then on an empty link, and has not.
    pub queue: f64,
    /// The mean time on the link of those who entered. `None` if none did, or if some never leave.
    pub time: Option<f64>,
}

/// The tables of the last day.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DayTables {
    /// In the order of their numbers.
    pub vehicles: Vec<VehicleRow>,
    /// By link and then by time. An interval with no traffic and no queue is left out.
    pub link_times: Vec<LinkTimeRow>,
}

impl QueueSummary {
    /// Each with a label, in words.
    pub(crate) fn figures(&self, mean_time: Option<f64>) -> Vec<(&'static str, String)> {
        let day = match self.stuck_vehicles {
            0 => [
                (
                    "mean trip",
                    format!(
                        "{} minutes, of which {} in queues",
                        Maybe(mean_time),
                        Maybe(self.mean_wait)
                    ),
                ),
                ("last arrival", format!("minute {}", Maybe(self.last_arrival))),
            ]
            .to_vec(),
            stuck => vec![(
                "gridlock",
                format!("{} of {} never arrive", Count(stuck), Counted(self.vehicles, "vehicle")),
            )],
        };
        let untrained = self.untrained_gap.map(|gap| {
            let [mean, low, high] = [gap.mean, gap.low, gap.high].map(Figure);
            let interval =
                if gap.low < gap.high { format!(" ({low} to {high})") } else { String::new() };
            ("untrained gap", format!("{mean}{interval}"))
        });
        day.into_iter().chain(untrained).collect()
    }
}

mod named {
    use std::sync::Arc;

    use serde::{Deserializer, Serializer};

    use crate::basics::cell;

    pub fn serialize<S: Serializer>(name: &Option<Arc<str>>, out: S) -> Result<S::Ok, S::Error> {
        cell::serialize(name.as_deref().unwrap_or_default(), out)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Arc<str>>, D::Error> {
        cell::deserialize(input).map(Some)
    }
}

mod spaced {
    use std::fmt::Write;

    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(links: &[u32], out: S) -> Result<S::Ok, S::Error> {
        let mut text = String::with_capacity(6 * links.len());
        links
            .iter()
            .try_for_each(|link| write!(text, "{link} "))
            .map_err(serde::ser::Error::custom)?;
        out.serialize_str(text.trim_end())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Box<[u32]>, D::Error> {
        let text = String::deserialize(input)?;
        text.split_whitespace().map(|link| link.parse().map_err(D::Error::custom)).collect()
    }
}
