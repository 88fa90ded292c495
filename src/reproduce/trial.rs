//! The judged claims with their figures, as a table, a report and a summary.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::claim::{Author, Claim, Outcome};
use super::evidence::Evidence;
use crate::basics::error::Result;
use crate::basics::stop::Stop;
use crate::record::{Folder, table};
use crate::results::files::{self, Files};
use crate::results::study::{self, Plot, Point, Scale, Section, Series, Study, Table};
use crate::sweep::{self, Results};

const CLAIMS: &str = "claims.csv";
const READING: &str = "A claim holds if the 95% interval of each of its figures lies within the \
    rule's bounds, fails if one lies wholly outside them, and is otherwise undecided. The paper's \
    claims are in words, so the bounds are our reading of them.";

/// The names that a reproduction writes beside its experiments' folders.
pub(crate) const RESULTS: &[&str] = &[CLAIMS, study::NAME, files::REPORT];

/// The experiment and the iteration of the FPI that the paper draws in each study of η.
const FPI_GUIDES: [(&str, &str, u64); 2] =
    [("ring-eta", "ring-comparison", 20), ("sioux-falls-eta", "sioux-falls-comparison", 50)];

/// `Display` gives the short summary.
#[derive(Debug, Default)]
pub(crate) struct Trial {
    /// How many runs ended in an error.
    pub errors: u64,
    claims: Vec<(&'static str, Claim)>,
    sections: Vec<Section>,
    evidence: BTreeMap<&'static str, Evidence>,
}

#[derive(Serialize)]
struct Row {
    experiment: &'static str,
    by: &'static str,
    claim: &'static str,
    outcome: String,
    rule: String,
    measured: String,
}

impl Trial {
    pub(super) fn add(
        &mut self,
        name: &'static str,
        description: &str,
        Results { name: heading, errors, mut plots, mut means, .. }: Results,
        evidence: Evidence,
        claims: Vec<Claim>,
    ) {
        for plot in &mut plots {
            self.draw_fpi(name, plot);
            plot.name = format!("{name}-{}", plot.name);
        }
        drop_passes_if_none(&mut means);
        let verdicts = claims.iter().map(|claim| {
            format!("{}: {}. Measured: {}.", claim.statement, claim.outcome(), claim.measured())
        });
        let source = format!("{description} To repeat it: qmi reproduce {name}");
        let paragraphs = [source.trim().to_owned()].into_iter().chain(verdicts).collect();
        self.sections.push(Section { heading, paragraphs, plots, tables: vec![means] });
        self.claims.extend(claims.into_iter().map(|claim| (name, claim)));
        self.evidence.insert(name, evidence);
        self.errors += errors;
    }

    fn draw_fpi(&self, experiment: &str, plot: &mut Plot) -> Option<()> {
        let (_, source, iteration) =
            FPI_GUIDES.into_iter().find(|(name, ..)| *name == experiment)?;
        let figure = if plot.name.ends_with("mse") { "mse" } else { "q_gap" };
        let y = self.evidence.get(source)?.at(&["FPI"])?.figure_at(figure, iteration).mean()?;
        let line = &plot.series.first()?.points;
        let (name, lowest) =
            (format!("FPI after {iteration}"), line.iter().map(|point| point.y).reduce(f64::min)?);
        // A line so far below would flatten the others.
        if plot.y.scale == Scale::Log && y < 1e-4 * lowest {
            plot.caption += &format!(" {name} iterations is off the scale, at {y:.1e}.");
            return None;
        }
        let points = line.iter().map(|point| Point { x: point.x, y, band: None }).collect();
        plot.series.push(Series { name, is_guide: true, points });
        Some(())
    }

    fn rows(&self) -> impl Iterator<Item = Row> {
        self.claims.iter().map(|(experiment, claim)| Row {
            experiment,
            by: if claim.author == Author::Paper { "the paper" } else { "us" },
            claim: claim.statement,
            outcome: claim.outcome().to_string(),
            rule: claim.rule(),
            measured: claim.measured(),
        })
    }

    fn score(&self) -> String {
        let [paper, ours] = [Author::Paper, Author::Ours].map(|author| {
            let [hold, fail, undecided] =
                [Outcome::Holds, Outcome::Fails, Outcome::Undecided].map(|outcome| {
                    let own = self.claims.iter().filter(|(_, claim)| claim.author == author);
                    own.filter(|(_, claim)| claim.outcome() == outcome).count()
                });
            format!("{hold} hold, {fail} fail, {undecided} undecided")
        });
        let errors = match self.errors {
            0 => String::new(),
            errors => format!(" Runs that ended in an error, and count in no figure: {errors}."),
        };
        format!("The paper's claims: {paper}. Ours: {ours}.{errors}")
    }

    pub fn save(&self, folder: &Folder, stop: &Stop) -> Result<()> {
        let header =
            ["experiment", "by", "claim", "outcome", "rule", "measured"].map(String::from).into();
        let rows = self.rows().map(|row| {
            vec![
                row.experiment.into(),
                row.by.into(),
                row.claim.into(),
                row.outcome,
                row.rule,
                row.measured,
            ]
        });
        let claims = Section {
            heading: "Claims".into(),
            paragraphs: vec![self.score(), READING.into()],
            plots: Vec::new(),
            tables: vec![Table { header, rows: rows.collect() }],
        };
        let sections = [claims].into_iter().chain(self.sections.iter().cloned()).collect();
        let study = Study { format: files::FORMAT, title: "The paper on trial".into(), sections };
        let mut files = Files::default();
        files.add(CLAIMS, table::write(self.rows())?);
        sweep::save_study(folder, &study, folder.drafts(&files)?, stop)
    }
}

/// Most experiments have no crowd, and a column of their verdicts would only mislead.
fn drop_passes_if_none(table: &mut Table) {
    let Some(column) = table.header.iter().position(|name| name == "passed") else { return };
    if table.rows.iter().all(|row| row[column].starts_with("0 of")) {
        table.rows.iter_mut().chain([&mut table.header]).for_each(|row| drop(row.remove(column)));
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indent = " ".repeat(13);
        let style = textwrap::Options::new(100).initial_indent(&indent).subsequent_indent(&indent);
        let mut last = "";
        for row in self.rows() {
            if std::mem::replace(&mut last, row.experiment) != row.experiment {
                writeln!(out, "{}", row.experiment)?;
            }
            let ours = if row.by == "us" { " (ours)" } else { "" };
            writeln!(out, "  {:<11}{}{ours}", row.outcome, row.claim)?;
            writeln!(
                out,
                "{}",
                textwrap::fill(&format!("if {}: {}", row.rule, row.measured), &style)
            )?;
        }
        writeln!(out, "\n{}", self.score())
    }
}
