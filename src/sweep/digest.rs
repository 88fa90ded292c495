//! A sweep's main figures and its errors, as tables short enough to read.

use super::figures::{self, FIGURES, PASSED};
use super::layout::Across;
use super::{Layout, Tally};
use crate::basics::figure::{Figure, Maybe};
use crate::basics::statistics::Interval;
use crate::results::study::Table;

/// `means.csv` and `runs.csv` have the rest.
pub(super) const MOST_ROWS: usize = 200;
const MOST_FIGURES: usize = 5;

pub(super) struct Digest<'a> {
    layout: &'a Layout,
    figures: Vec<&'a str>,
    pub means: Table,
    pub errors: Table,
}

impl<'a> Digest<'a> {
    /// Shows the figures that are plotted.
    pub fn new(layout: &'a Layout) -> Self {
        let plotted = |name: &&str| {
            *name != PASSED
                && layout.plots.iter().any(|plot| plot.y == *name && plot.x != Across::State)
        };
        let mut figures: Vec<&str> =
            FIGURES.iter().map(|(name, _)| *name).filter(plotted).take(MOST_FIGURES).collect();
        if figures.is_empty() {
            figures.push("mse");
        }
        let table = |columns: Vec<&str>| {
            let axes = layout.axes.iter().map(|axis| axis.name.as_str());
            Table { header: axes.chain(columns).map(String::from).collect(), rows: Vec::new() }
        };
        let labels = figures.iter().map(|name| figures::label(name));
        let means = table(["passed"].into_iter().chain(labels).collect());
        Self { layout, figures, means, errors: table(vec!["errors", "first cause"]) }
    }

    pub fn add(&mut self, point: u64, tally: &Tally) {
        let labels = || self.layout.labels(point).into_iter();
        if self.means.rows.len() < MOST_ROWS {
            let passed = tally.figure(PASSED);
            let passes = passed.mean().unwrap_or(0.0) * passed.count as f64;
            let passes = match passed.count {
                0 => "error".to_owned(),
                _ => format!("{passes:.0} of {}", self.layout.seeds),
            };
            let cells = self.figures.iter().map(|name| {
                let moments = tally.figure(name);
                let text = moments
                    .interval()
                    .map_or_else(|| Maybe(moments.mean()).to_string(), with_interval);
                // A mean over the runs that have the figure may flatter those that lack it.
                match moments.count {
                    count if count == 0 || count == self.layout.seeds => text,
                    count => format!("{text}, from {count}"),
                }
            });
            self.means.rows.push(labels().chain([passes]).chain(cells).collect());
        }
        if let Some(cause) =
            tally.first_error.clone().filter(|_| self.errors.rows.len() < MOST_ROWS)
        {
            self.errors.rows.push(labels().chain([tally.errors.to_string(), cause]).collect());
        }
    }
}

/// As in `0.5 (0.4 to 0.6)`.
pub(crate) fn with_interval(Interval { mean, low, high }: Interval) -> String {
    format!("{} ({} to {})", Figure(mean), Figure(low), Figure(high))
}

/// For a terminal.
pub(super) fn aligned(table: &Table) -> String {
    let rows = || [&table.header].into_iter().chain(&table.rows);
    let width = |column: usize| {
        rows().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> =
        (0..table.header.len()).filter_map(width).map(|width| width.min(60)).collect();
    let lines = rows().map(|row| {
        let cells = row.iter().zip(&widths).map(|(cell, width)| format!("  {cell:<width$}"));
        cells.collect::<String>().trim_end().to_owned()
    });
    lines.collect::<Vec<String>>().join("\n")
}
