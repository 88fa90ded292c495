//! The crowd over time, and how long its laps or trips take.

use super::style::{CROWD, LEARNER};
use crate::basics::figure::{Count, Counted, Figure};
use crate::report::chart::{Axis, COLOURS, Colour, Heat, Panel, Plot, Ramp, Series, Side, Style};
use crate::report::map_positions::{Geometry, MapPositions};
use crate::results::{Record, TripSummary};

const MOST_ROWS: usize = 100;

pub(super) fn panels(record: &Record, positions: &MapPositions<'_>) -> Vec<Panel> {
    [space_time(record, positions), trips(record, positions)].into_iter().flatten().collect()
}

fn space_time(record: &Record, positions: &MapPositions<'_>) -> Option<Panel> {
    let (moments, lineup) = (&record.scene.replay.space_time, positions.line_up(MOST_ROWS));
    if moments.len() < 2 || !matches!(positions.geometry, Geometry::Ring { .. } | Geometry::States)
    {
        return None;
    }
    let censuses: Vec<Vec<f64>> = moments.iter().map(|(_, census)| lineup.values(census)).collect();
    if lineup.is_named && positions.names.len() <= COLOURS {
        let series = positions.names.iter().enumerate().map(|(state, name)| {
            let points = moments
                .iter()
                .zip(&censuses)
                .map(|((tick, _), census)| (*tick as f64, Some(census[state])));
            Series::new(name, Colour::Series(state), Style::Line, points)
        });
        let plot = Plot::new(
            Axis::zero_based("tick"),
            Axis::zero_based("share of vehicles"),
            series.collect(),
        );
        return Some(plot.panel(
            "space-time",
            "The crowd over time",
            "The census throughout training.",
        ));
    }
    let heat = Heat {
        columns: Side {
            axis: Axis::linear("tick"),
            ends: [0.0, moments.last()?.0 as f64],
            names: moments.iter().map(|(tick, _)| format!("tick {}", Count(*tick))).collect(),
        },
        rows: Side {
            ends: [0.0, lineup.step * lineup.headings.len() as f64],
            axis: lineup.axis,
            names: lineup.headings,
        },
        ramp: Ramp::of_amounts("share of vehicles", censuses.iter().flatten().copied()),
    };
    let reading = match positions.geometry {
        Geometry::Ring { .. } => {
            " Vehicles drive upwards; a level stripe is a queue that stays put, and a falling one moves upstream."
        }
        _ => "",
    };
    let caption = format!("The census throughout training.{reading}{}", lineup.remark);
    let drawing = heat.draw(|column, row| Some(censuses[column][row]));
    Some(Panel::new("space-time", "Space and time", &caption, drawing))
}

fn trips(record: &Record, positions: &MapPositions<'_>) -> Option<Panel> {
    let trips = &record.summary.findings.trips;
    let (noun, title) = match positions.geometry {
        Geometry::Ring { .. } => ("lap", "Lap times"),
        _ => ("trip", "Trip times"),
    };
    let timed = [
        ("crowd", CROWD, Style::Ribbon, &trips.crowd),
        ("learner", LEARNER, Style::Line, &trips.learner),
    ];
    let series = timed.iter().filter_map(|&(name, colour, style, summary)| {
        let quantiles = summary.as_ref()?.quantiles.iter();
        let points = quantiles.map(|&(share, ticks)| ((100.0 * share).round(), Some(ticks as f64)));
        Some(Series::new(name, colour, style, points))
    });
    let sentences = timed.map(|(name, .., summary)| match summary {
        Some(TripSummary { trips, mean, .. }) => {
            let timed = format!("timed {noun}");
            format!(
                "The {name}'s mean is {} ticks, over {}.",
                Figure(*mean),
                Counted(*trips, &timed)
            )
        }
        None => format!("No {noun} of the {name} was timed."),
    });
    let (series, label) = (series.collect::<Vec<_>>(), format!("{noun} time in ticks"));
    let has_long_tail = series
        .iter()
        .any(|one| matches!(&one.points[..], [first, .., last] if last.y > 50.0 * first.y));
    let y = if has_long_tail { Axis::log(&label) } else { Axis::zero_based(&label) };
    let plot = Plot::new(Axis::zero_based("percentile"), y, series);
    (!plot.is_empty()).then(|| plot.panel(&format!("{noun}-times"), title, &sentences.join(" ")))
}
