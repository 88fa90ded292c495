//! The last day of a run with queues: the map against a clock, the queues over time, and trip times.

use serde::Serialize;

use super::style::CROWD;
use super::{groups, learning, population};
use crate::basics::order::sort_falling;
use crate::report::chart::{Axis, Colour, Json, LEVELS, Panel, Plot, Ramp, Series, Style};
use crate::report::map::Roads;
use crate::report::map_positions::{Geometry, MapPositions};
use crate::report::page::{ClockMap, Section};
use crate::results::study::Point;
use crate::results::{DayTables, Record};

/// A film has at most so many colours of links in all, and so many frames.
const MOST_CELLS: usize = 1_000_000;
const MOST_FRAMES: usize = 400;
const LONGEST_QUEUES: usize = 5;
/// Departures are cut into at most so many stretches, of at least the next figure of vehicles on average.
const STRETCHES: usize = 60;
const VEHICLES_PER_STRETCH: usize = 10;

#[derive(Serialize)]
struct Film {
    /// The classes of a link's path, and of each colour from an empty link up.
    road: String,
    colours: Vec<String>,
    /// By link, as SVG.
    courses: Vec<String>,
    frames: Vec<Frame>,
}

#[derive(Serialize)]
struct Frame {
    time: String,
    /// A letter for each link's colour, from `a`.
    levels: String,
}

/// Each link's queue at some moments, of which the first is before any.
struct Queues {
    minutes: Vec<f64>,
    /// By moment, and then by link.
    lengths: Vec<Vec<f64>>,
}

impl Queues {
    fn new(day: &DayTables, interval: f64, links: usize) -> Self {
        let first = day.link_times.iter().map(|row| row.minute).reduce(f64::min).unwrap_or(0.0);
        let number =
            |minute: f64| (((minute - first) / interval).round() as usize).min(MOST_FRAMES) + 1;
        let last = day.link_times.iter().map(|row| number(row.minute)).max().unwrap_or(0);
        let step = (last * links).div_ceil(MOST_CELLS).max(1);
        let mut lengths = vec![vec![0.0; links]; last / step + 1];
        for row in day.link_times.iter().filter(|row| number(row.minute).is_multiple_of(step)) {
            lengths[number(row.minute) / step][row.link as usize] = row.queue;
        }
        let minutes = (0..lengths.len()).map(|frame| first + (frame * step) as f64 * interval);
        Self { minutes: minutes.collect(), lengths }
    }

    fn totals(&self) -> impl Iterator<Item = f64> {
        self.lengths.iter().map(|lengths| lengths.iter().sum())
    }
}

/// `None` for a run with no queues.
pub(super) fn sections(record: &Record) -> Option<Vec<Section>> {
    let (day, summary) = record.day.as_deref().zip(record.summary.findings.queues())?;
    let positions = MapPositions::new(record);
    let Geometry::Network(roads) = &positions.geometry else { return None };
    let queues = Queues::new(day, summary.interval, record.links.len());
    let mut flows = vec![population::road_map(record, &positions, roads)];
    if record
        .links
        .iter()
        .any(|link| link.reference_flow.is_some() || link.crowd_flow != Some(link.flow))
    {
        flows.push(population::agreement(record, &positions));
    }
    let last_day = Section {
        clock: Some(clock_map(&queues, roads)),
        panels: [Some(queues_over_time(&queues, &positions)), trip_times(day)]
            .into_iter()
            .flatten()
            .collect(),
        ..Section::new("The last day")
    };
    let sections = [
        last_day,
        Section { panels: learning::panels(record), ..Section::new("How the learner got there") },
        Section { panels: flows, ..Section::new("The flows of the whole day") },
    ];
    let sections = sections.into_iter().filter(|section| !section.panels.is_empty());
    Some(sections.chain(groups::section(record)).collect())
}

fn time_of_day(minute: f64) -> String {
    format!("{}:{:02}", minute as u64 / 60, minute as u64 % 60)
}

fn clock_map(queues: &Queues, roads: &Roads<'_>) -> ClockMap {
    let all = queues.lengths.iter().flatten().copied();
    let ramp = Ramp::of_amounts("vehicles in the queue", all.filter(|length| *length > 0.0));
    let worst = queues.totals().enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
    let shown = worst.map_or(0, |(frame, _)| frame);
    let value = |length: &f64| Some(*length).filter(|length| *length > 0.0);
    let drawing =
        roads.draw(&queues.lengths[shown].iter().map(value).collect::<Vec<_>>(), &ramp, |_| {
            Vec::new()
        });
    let frames = queues.minutes.iter().zip(&queues.lengths).map(|(minute, lengths)| {
        let level = |length| value(length).map_or(0, |length| 1 + ramp.level(length));
        let letters = lengths.iter().map(|length| char::from(b'a' + level(length) as u8));
        Frame { time: time_of_day(*minute), levels: letters.collect() }
    });
    let course = |points: &Vec<[f64; 2]>| {
        let points: Vec<String> = points.iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
        format!("M{}", points.join("L"))
    };
    let film = Film {
        road: roads.class(),
        colours: ["unused".to_owned()]
            .into_iter()
            .chain((0..LEVELS).map(|level| format!("h{level}")))
            .collect(),
        courses: roads.courses.iter().map(course).collect(),
        frames: frames.collect(),
    };
    let caption = format!(
        "A link's queue is the vehicles that would have left it by now if it were empty, with those that wait \
         to enter it. Traffic keeps to the right, and grey links have no queue. The queues are longest at {}.",
        time_of_day(queues.minutes[shown])
    );
    let map = Panel::new("", "The queues by the clock", &caption, drawing);
    ClockMap { map, frames: film.frames.len(), shown, film: Json::of(&film) }
}

fn queues_over_time(queues: &Queues, positions: &MapPositions<'_>) -> Panel {
    let longest =
        |link: &usize| queues.lengths.iter().map(|lengths| lengths[*link]).fold(0.0, f64::max);
    let mut links: Vec<(usize, f64)> =
        (0..queues.lengths[0].len()).map(|link| (link, longest(&link))).collect();
    sort_falling(&mut links, |(_, longest)| *longest);
    let worst = links
        .iter()
        .take(LONGEST_QUEUES)
        .enumerate()
        .filter(|(rank, (_, longest))| *rank == 0 || *longest > 0.0);
    let series = worst.map(|(rank, &(link, _))| {
        let points = queues
            .minutes
            .iter()
            .zip(&queues.lengths)
            .map(|(minute, all)| (*minute, Some(all[link])));
        Series::new(&positions.names[link], Colour::Series(rank), Style::Line, points)
    });
    let plot = Plot::new(
        Axis::linear("minute"),
        Axis::zero_based("vehicles in the queue"),
        series.collect(),
    );
    plot.panel(
        "queues",
        "The longest queues",
        "The file link_times.csv has these figures for every link.",
    )
}

fn trip_times(day: &DayTables) -> Option<Panel> {
    let trips = || {
        day.vehicles.iter().filter_map(|row| Some((row.departure, row.arrival? - row.departure)))
    };
    let first = trips().map(|(departure, _)| departure).reduce(f64::min)?;
    let span = trips().map(|(departure, _)| departure - first).fold(f64::MIN_POSITIVE, f64::max);
    let count = (day.vehicles.len() / VEHICLES_PER_STRETCH).clamp(1, STRETCHES);
    let mut stretches = vec![Vec::new(); count];
    for (departure, time) in trips() {
        stretches[(((departure - first) / span * count as f64) as usize).min(count - 1)].push(time);
    }
    let points = stretches.iter_mut().enumerate().filter(|(_, times)| !times.is_empty()).map(
        |(number, times)| {
            times.sort_unstable_by(f64::total_cmp);
            Point {
                x: first + span * (number as f64 + 0.5) / count as f64,
                y: times.iter().sum::<f64>() / times.len() as f64,
                band: Some([1, 9].map(|tenths| times[(times.len() - 1) * tenths / 10])),
            }
        },
    );
    let series = Series {
        name: "mean trip".into(),
        colour: CROWD,
        style: Style::Line,
        points: points.collect(),
    };
    let plot = Plot::new(
        Axis::linear("minute of departure"),
        Axis::zero_based("trip time in minutes"),
        vec![series],
    );
    let caption = "Of the vehicles that arrived. The band holds the middle 80% of their trips.";
    Some(plot.panel("trip-times", "Trip time by departure time", caption))
}
