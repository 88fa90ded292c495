//! Turns a full journal into tables, plots and a report.

use std::fmt;

use super::charts::Chart;
use super::columns::{JOURNAL, MEANS, RESULTS, RUNS};
use super::digest::{Digest, MOST_ROWS, aligned};
use super::tables::Tables;
use super::{Journal, Shard, Tally};
use crate::basics::error::Result;
use crate::basics::figure::{Count, Counted};
use crate::basics::stop::Stop;
use crate::record::{Draft, Folder, json};
use crate::results::files::{self, Files};
use crate::results::study::{self, Plot, Section, Study, Table};

/// What a finished sweep or shard has to show. `Display` gives the short summary.
#[derive(Debug, Default)]
pub(crate) struct Results {
    pub name: String,
    pub runs: u64,
    /// How many runs ended in an error.
    pub errors: u64,
    pub plots: Vec<Plot>,
    /// Empty for a shard.
    pub means: Table,
    causes: Table,
    is_cut_short: bool,
}

/// Puts the journal in order and, unless it is a shard's, writes all the other files. `watch` sees
/// each point's tally.
pub(crate) fn conclude(
    folder: &Folder,
    journal: Journal,
    stop: &Stop,
    mut watch: impl FnMut(u64, Tally),
) -> Result<Results> {
    let (layout, shard) = (journal.header.layout.clone(), journal.header.shard);
    let mut results =
        Results { name: layout.name.clone(), runs: journal.total(), ..Results::default() };
    if shard != Shard::WHOLE {
        results.name += &format!(", shard {shard}");
        journal.close(folder, |run| {
            results.errors += u64::from(run.error.is_some());
            stop.check()
        })?;
        if RESULTS.iter().any(|name| *name != JOURNAL && folder.has(name)) {
            folder.publish(&Files::default(), RESULTS)?;
        }
        return Ok(results);
    }
    let (mut tables, mut digest) = (Tables::new(folder, &layout)?, Digest::new(&layout));
    let mut charts: Vec<Chart<'_>> =
        layout.plots.iter().map(|plan| Chart::new(plan, &layout)).collect();
    let mut tally = Tally::default();
    journal.close(folder, |run| {
        let (point, ends_point) = (run.run / layout.seeds, (run.run + 1) % layout.seeds == 0);
        tables.add_run(&run)?;
        tally.add(run);
        if ends_point {
            tables.add_point(point, &tally)?;
            digest.add(point, &tally);
            charts.iter_mut().for_each(|chart| chart.add(point, &tally));
            results.errors += tally.errors;
            watch(point, std::mem::take(&mut tally));
        }
        stop.check()
    })?;

    results.plots =
        charts.into_iter().zip(1..).filter_map(|(chart, number)| chart.finish(number)).collect();
    (results.means, results.causes) = (digest.means, digest.errors);
    results.is_cut_short = layout.points() > MOST_ROWS as u64;
    save_study(folder, &results.study(&layout.description), tables.into_drafts(), stop)?;
    Ok(results)
}

/// Writes `tables`, the report, and last of all the study.
pub(crate) fn save_study(
    folder: &Folder,
    study: &Study,
    mut tables: Vec<Draft>,
    stop: &Stop,
) -> Result<()> {
    #[cfg(feature = "report")]
    let mut files = crate::report::of_study(study)?;
    #[cfg(not(feature = "report"))]
    let mut files = Files::default();
    files.add(study::NAME, json(study)?);
    let _unsaved = stop.unsaved_work();
    tables.extend(folder.drafts(&files)?);
    folder.publish_drafts(tables, &[files::REPORT])
}

impl Results {
    fn study(&self, description: &str) -> Study {
        let paragraphs = [description.to_owned(), format!("{}. {}", self.count(), self.legend())];
        let mut sections = vec![Section {
            heading: "Results".into(),
            paragraphs: paragraphs.into_iter().filter(|text| !text.is_empty()).collect(),
            plots: self.plots.clone(),
            tables: vec![self.means.clone()],
        }];
        if self.errors > 0 {
            sections.push(Section {
                heading: "Runs that ended in an error".into(),
                paragraphs: vec![format!("They count in no mean. {} lists each.", RUNS)],
                tables: vec![self.causes.clone()],
                ..Section::default()
            });
        }
        Study { format: files::FORMAT, title: self.name.clone(), sections }
    }

    fn count(&self) -> String {
        let runs = Counted(self.runs, "run").to_string();
        match self.errors {
            0 => runs,
            errors => format!("{runs}, of which {} ended in an error", Count(errors)),
        }
    }

    fn legend(&self) -> String {
        let rest = match self.is_cut_short {
            true => format!(" These are the first {MOST_ROWS} points; {} has all.", MEANS),
            false => String::new(),
        };
        format!("Figures are means over the seeds, with 95% intervals.{rest}")
    }
}

impl fmt::Display for Results {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}: {}", self.name, self.count())?;
        if !self.means.rows.is_empty() {
            writeln!(out, "{}\n\n{}", self.legend(), aligned(&self.means))?;
        }
        if !self.causes.rows.is_empty() {
            writeln!(out, "\n{}", aligned(&self.causes))?;
        }
        Ok(())
    }
}
