//! The page of a comparison: the totals, who gains and who loses, and maps of the differences.

use super::chart::{Axis, Colour, Panel, Plot, Ramp, Series, Style};
use super::map::Roads;
use super::page::{Page, Section, Table};
use crate::basics::figure::{Figure, Maybe};
use crate::basics::order::sort_falling;
use crate::results::{Comparison, NOTICEABLE, TripChange};

const LISTED_TRIPS: usize = 5;
/// A link whose flow changes by less than this share of the largest change stays grey.
const LEAST_SHOWN: f64 = 0.01;

pub(super) fn page(found: &Comparison) -> Page {
    let rows = |rows: &mut dyn Iterator<Item = Vec<String>>| rows.collect::<Vec<_>>();
    let totals = Table::new(
        &["", "before", "after", "change"],
        &rows(&mut found.totals().into_iter().map(Vec::from)),
    );
    let gains = Table::new(
        &["who", "gain", "lose", "change in cost", "change in time"],
        &rows(&mut found.gains().into_iter().map(Vec::from)),
    );
    let explanation = format!(
        "A trip gains or loses if its mean cost, tolls included, changes by more than {}%. The changes are those of a mean trip.",
        100.0 * NOTICEABLE
    );
    let sections = vec![
        Section { tables: vec![totals], notes: found.notes.clone(), ..Section::new("Totals") },
        Section { panels: maps(found), ..Section::new("Where the traffic went") },
        Section {
            paragraphs: vec![explanation],
            panels: spread(&found.trips).into_iter().collect(),
            tables: [gains].into_iter().chain(extremes(&found.trips)).collect(),
            ..Section::new("Who gains and who loses")
        },
    ];
    Page {
        title: found.name.clone(),
        subtitle: "A comparison of two results".into(),
        verdict: None,
        sections,
    }
}

fn maps(found: &Comparison) -> Vec<Panel> {
    let roads = Roads::new(&found.map);
    let sizes = || found.links.iter().map(|link| link.flow_change.abs());
    let least = LEAST_SHOWN * sizes().fold(0.0, f64::max);
    let ramp = Ramp::of_amounts("change in flow", sizes().filter(|size| *size > least));
    let describe = |link: usize| {
        let link = &found.links[link];
        vec![
            format!("link {}-{}", link.from, link.to),
            format!("flow: {} before, {} after", Figure(link.flow_before), Figure(link.flow_after)),
            format!("time: {} before, {} after", Maybe(link.time_before), Maybe(link.time_after)),
        ]
    };
    let maps = [(1.0, "more-traffic", "More traffic"), (-1.0, "less-traffic", "Less traffic")].map(
        |(sign, name, title)| {
            let values: Vec<_> = found
                .links
                .iter()
                .map(|link| Some(sign * link.flow_change).filter(|size| *size > least))
                .collect();
            let caption = if sign > 0.0 {
                "Traffic keeps to the right."
            } else {
                "The two maps share one scale."
            };
            Panel::new(name, title, caption, roads.draw(&values, &ramp, describe))
        },
    );
    maps.into()
}

fn spread(trips: &[TripChange]) -> Option<Panel> {
    let mut changes: Vec<(f64, f64)> =
        trips.iter().map(|trip| (trip.cost_change, trip.demand)).collect();
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let demand: f64 = changes.iter().map(|(_, demand)| demand).sum();
    let (mut place, mut below) = (0, changes.first()?.1);
    let points = (0..=100).map(f64::from).map(|percent| {
        while below < percent / 100.0 * demand && place + 1 < changes.len() {
            place += 1;
            below += changes[place].1;
        }
        (percent, Some(changes[place].0))
    });
    let series = vec![
        Series::new(
            "no change",
            Colour::Muted,
            Style::Guide(0),
            [0.0, 100.0].map(|percent| (percent, Some(0.0))),
        ),
        Series::new("change in cost", Colour::Series(0), Style::Line, points),
    ];
    let plot = Plot::new(
        Axis::zero_based("percentile of the demand"),
        Axis::linear("change in a trip's cost"),
        series,
    );
    Some(plot.panel(
        "gains",
        "From the largest gain to the largest loss",
        "Those below the line gain.",
    ))
}

fn extremes(trips: &[TripChange]) -> impl Iterator<Item = Table> {
    [(-1.0, "trips that gain most"), (1.0, "trips that lose most")].into_iter().filter_map(
        |(sign, heading)| {
            let mut own: Vec<&TripChange> = trips
                .iter()
                .filter(|trip| sign * trip.cost_change > NOTICEABLE * trip.cost_before)
                .collect();
            sort_falling(&mut own, |trip| sign * trip.cost_change);
            let row = |trip: &&TripChange| {
                let class = if trip.class.is_empty() {
                    String::new()
                } else {
                    format!(" ({})", trip.class)
                };
                let figures = [trip.demand, trip.cost_before, trip.cost_after]
                    .map(|figure| Figure(figure).to_string());
                [format!("from {} to {}{class}", trip.origin, trip.destination)]
                    .into_iter()
                    .chain(figures)
                    .collect()
            };
            let rows: Vec<Vec<String>> = own.iter().take(LISTED_TRIPS).map(row).collect();
            (!rows.is_empty())
                .then(|| Table::new(&[heading, "demand", "cost before", "cost after"], &rows))
        },
    )
}
