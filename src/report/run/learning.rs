//! The errors over training.

use super::style::{CROWD, LEARNER, NEGLIGIBLE, SOLVER_ERROR};
use crate::report::chart::{Axis, Colour, Panel, Plot, Series, Style};
use crate::results::study::Point;
use crate::results::{Checks, HistoryRow, Record};

pub(super) fn samples_axis(record: &Record) -> Axis {
    Axis::log(match record.history.first() {
        Some(row) if row.relative_gap.is_some() && row.samples == row.iteration => "day",
        _ if record.groups.is_empty() => "samples",
        _ => "samples per learner",
    })
}

fn curve(
    record: &Record,
    name: &str,
    (colour, style): (Colour, Style),
    value: impl Fn(&HistoryRow) -> Option<f64>,
) -> Series {
    Series::new(
        name,
        colour,
        style,
        record.history.iter().map(|row| (row.samples as f64, value(row))),
    )
}

const NOISE: (Colour, Style) = (Colour::Muted, Style::Guide(1));
const TARGET: (Colour, Style) = (Colour::Ink, Style::Guide(0));
const UNTRAINED: (Colour, Style) = (Colour::Muted, Style::Guide(2));
const OWN: (Colour, Style) = (LEARNER, Style::Line);

/// A chart whose own values make no curve is left out.
pub(super) fn panels(record: &Record) -> Vec<Panel> {
    let found = &record.summary.findings;
    let plot = |label: &str, own: Series, others: Vec<Series>| {
        let is_empty = own.points.len() < 2;
        let series = others.into_iter().chain([own]).collect();
        (!is_empty).then(|| Plot::new(samples_axis(record), Axis::log(label), series))
    };
    let positive = |value: Option<f64>| value.filter(|value| *value > NEGLIGIBLE);
    let mse = plot(
        "mean squared error",
        curve(record, "estimate", OWN, |row| row.mse),
        vec![curve(record, "noise floor", NOISE, |row| positive(Some(row.mse_noise)))],
    );
    let exploitability = plot(
        "exploitability",
        curve(record, "learner's policy", OWN, |row| row.exploitability),
        vec![
            curve(record, "untrained", UNTRAINED, |_| positive(found.untrained.exploitability)),
            curve(record, "equilibrium's own", TARGET, |_| {
                found.equilibrium.exploitability.filter(|own| *own > SOLVER_ERROR)
            }),
        ],
    );
    let q_gap = plot("Q gap", curve(record, "", OWN, |row| row.q_gap), Vec::new());
    let tolerance = found.checks.get(Checks::RELATIVE_GAP).map(|check| check.tolerance);
    let relative_gap = plot(
        "relative gap",
        gap_by_day(record),
        vec![curve(record, "tolerance", TARGET, |_| tolerance)],
    );
    let times = record
        .history
        .iter()
        .map(|row| (row.iteration as f64, row.mean_time.filter(|time| time.is_finite())));
    let times = Series::new("", LEARNER, Style::Line, times);
    let mean_time = (times.points.len() > 1)
        .then(|| Plot::new(Axis::linear("day"), Axis::log("mean trip time"), vec![times]));
    let charts = [
        (mean_time, "mean-time", "Trip time by day", "Without tolls, on the network of that day."),
        (
            relative_gap,
            "relative-gap",
            "The gap by day",
            match found.queues() {
                None => "The share of all travel cost that the cheapest routes would save.",
                Some(_) => {
                    "The share of all travel cost that the cheapest routes would save. In a large crowd it is \
                     taken on a sample of the vehicles, and the band is its 95% interval."
                }
            },
        ),
        (
            // The estimate of commuters among queues is the day's census itself.
            distances(record).filter(|_| {
                found.queues().is_none()
                    || found.groups.iter().all(|group| group.method == "Planning")
            }),
            "distance",
            "Distance",
            match found.queues() {
                None => {
                    "The census is that of a single tick, so it is noisier than the verdict's. The noise \
                 floor is what a learner that already followed the equilibrium would show."
                }
                Some(_) => {
                    "From the estimate to the crowd's entries, by link and quarter of an hour."
                }
            },
        ),
        (
            mse,
            "mse",
            "Mean squared error",
            "Σ(M − μ*)², between the estimate and the equilibrium, as in the paper. The noise floor \
             is a yardstick and not a bound: an estimate that steers its own policy can fall below it.",
        ),
        (
            exploitability,
            "exploitability",
            "Exploitability",
            "What one vehicle gains by its best deviation. A soft equilibrium leaves something to \
             gain, so the aim is the equilibrium's own figure, which is drawn unless it is zero.",
        ),
        (
            q_gap,
            "q-gap",
            "Q gap",
            "The Euclidean distance from Q to the best response to Q's own population, which the \
             paper plots as exploitability. It also counts actions that are hardly ever taken.",
        ),
    ];
    let panels = charts.into_iter();
    panels
        .filter_map(|(plot, name, title, caption)| Some(plot?.panel(name, title, caption)))
        .collect()
}

fn gap_by_day(record: &Record) -> Series {
    let points = record.history.iter().filter_map(|row| {
        let gap = row.relative_gap.filter(|gap| *gap > NEGLIGIBLE)?;
        // A log axis has no room for an end at zero.
        let band = row
            .relative_gap_noise
            .map(|noise| [(gap - 1.96 * noise).max(gap / 10.0), gap + 1.96 * noise]);
        Some(Point { x: row.samples as f64, y: gap, band })
    });
    let name = if record.day.is_some() { "the day's routes" } else { "the day's habits" };
    Series { name: name.into(), colour: LEARNER, style: Style::Line, points: points.collect() }
}

fn distances(record: &Record) -> Option<Plot> {
    let checks = &record.summary.findings.checks;
    let tolerance = checks.get(Checks::EQUILIBRIUM).unwrap_or(checks.crowd()).tolerance;
    let series = vec![
        curve(record, "tolerance", TARGET, |_| Some(tolerance)),
        curve(record, "noise floor", NOISE, |row| {
            Some(row.noise).filter(|noise| *noise > NEGLIGIBLE)
        }),
        curve(record, "estimate to census", (Colour::Series(2), Style::Line), |row| {
            Some(row.estimate_vs_crowd)
        }),
        curve(record, "census to equilibrium", (CROWD, Style::Line), |row| {
            row.crowd_vs_equilibrium
        }),
        curve(record, "estimate to equilibrium", OWN, |row| row.estimate_vs_equilibrium),
    ];
    let label =
        if record.links.is_empty() { "total variation distance" } else { "distance in flows" };
    Some(Plot::new(samples_axis(record), Axis::log(label), series)).filter(|plot| !plot.is_empty())
}
