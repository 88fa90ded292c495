//! A sweep's CSV files, written row by row so that none has to fit in memory.

use std::io;

use super::columns::{MEANS, RUNS, STATISTICS};
use super::figures::{self, BY_ITERATION, FIGURES};
use super::measure::Measured;
use super::{Layout, Tally};
use crate::basics::cell;
use crate::basics::error::Result;
use crate::basics::statistics::Moments;
use crate::record::{Draft, Folder};
use crate::results::files;

struct CsvDraft(Draft);

impl CsvDraft {
    fn row(&mut self, cells: &[&[String]]) -> Result<()> {
        let mut line = csv::WriterBuilder::new().buffer_capacity(512).from_writer(Vec::new());
        let guarded = cells.iter().copied().flatten().map(|text| cell::guard(text).into_owned());
        let written =
            line.write_record(guarded).map_err(io::Error::from).and_then(|()| line.flush());
        written.map_err(|cause| self.0.failed(&cause))?;
        self.0.write(line.get_ref())
    }
}

pub(super) struct Tables<'a> {
    layout: &'a Layout,
    runs: CsvDraft,
    means: CsvDraft,
    history: CsvDraft,
}

impl<'a> Tables<'a> {
    pub fn new(folder: &Folder, layout: &'a Layout) -> Result<Self> {
        let [runs, means, history] =
            [RUNS, MEANS, files::HISTORY].map(|name| folder.draft(name).map(CsvDraft));
        let mut tables = Self { layout, runs: runs?, means: means?, history: history? };
        let axes = layout.axes.iter().flat_map(|axis| {
            [&axis.name].into_iter().chain(axis.fields.iter().map(|(field, _)| field)).cloned()
        });
        let axes: Vec<String> = axes.collect();
        let figures: Vec<String> = FIGURES.iter().map(|(name, _)| (*name).to_owned()).collect();
        let statistics = STATISTICS.map(String::from);
        tables.runs.row(&[
            &axes,
            &["seed".into(), "outcome".into()],
            &figures,
            &["error".into()],
        ])?;
        tables.means.row(&[&axes, &statistics])?;
        tables.history.row(&[&axes, &["iteration".into(), "samples".into()], &statistics])?;
        Ok(tables)
    }

    pub fn add_run(&mut self, run: &Measured) -> Result<()> {
        let figures: Vec<String> =
            FIGURES.iter().map(|(name, _)| exact(run.figures.get(*name).copied())).collect();
        self.runs.row(&[
            &self.cells(run.run / self.layout.seeds),
            &[self.layout.seed(run.run).to_string(), run.outcome.clone()],
            &figures,
            &[run.error.clone().unwrap_or_default()],
        ])
    }

    pub fn add_point(&mut self, point: u64, tally: &Tally) -> Result<()> {
        let axes = self.cells(point);
        for row in FIGURES.iter().filter_map(|(name, _)| statistics(name, &tally.figure(name))) {
            self.means.row(&[&axes, &row])?;
        }
        for (iteration, (samples, sums)) in &tally.history {
            let when = [iteration.to_string(), samples.map(|n| n.to_string()).unwrap_or_default()];
            for row in BY_ITERATION.iter().zip(sums).filter_map(|(name, sum)| statistics(name, sum))
            {
                self.history.row(&[&axes, &when, &row])?;
            }
        }
        Ok(())
    }

    pub fn into_drafts(self) -> Vec<Draft> {
        vec![self.runs.0, self.means.0, self.history.0]
    }

    fn cells(&self, point: u64) -> Vec<String> {
        let placed = self.layout.axes.iter().zip(self.layout.coordinates(point));
        let cells = placed.flat_map(|(axis, index)| {
            let columns =
                [&axis.labels].into_iter().chain(axis.fields.iter().map(|(_, values)| values));
            columns.map(move |column| column[index].clone())
        });
        // Other programs do not read `10_000` as a number.
        let plain = |text: String| match super::layout::number(&text) {
            Some(_) => text.replace('_', ""),
            None => text,
        };
        cells.map(plain).collect()
    }
}

fn statistics(name: &str, moments: &Moments) -> Option<[String; 5]> {
    let interval = figures::interval(name, moments);
    Some([
        name.to_owned(),
        moments.count.to_string(),
        exact(Some(moments.mean()?)),
        exact(interval.map(|interval| interval.low)),
        exact(interval.map(|interval| interval.high)),
    ])
}

/// The shortest text that reads back as the same number.
fn exact(value: Option<f64>) -> String {
    value.map(|value| format!("{value:?}")).unwrap_or_default()
}
