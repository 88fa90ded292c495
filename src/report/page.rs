//! What a report holds, and how the templates turn that into files.

use std::collections::BTreeSet;

use minijinja::value::Serde;
use minijinja::{Environment, Value, context};
use serde::Serialize;

use super::chart::{Json, Panel};
use crate::basics::error::{Error, Result};
use crate::results::files::{self, Files};

macro_rules! embedded {
    ($($path:literal),* $(,)?) => { [$(($path, include_str!($path))),*] };
}

const TEMPLATES: &[(&str, &str)] = &embedded![
    "templates/page.html",
    "templates/parts.html",
    "templates/marks.xml",
    "templates/chart.xml",
];
const CHART_STYLE: &str = include_str!("styles/chart.css");
const PAGE_STYLE: &str = concat!(include_str!("styles/page.css"), include_str!("styles/dark.css"));
const SCRIPT: &str = concat!(
    include_str!("scripts/hover.js"),
    include_str!("scripts/stage.js"),
    include_str!("scripts/replay.js"),
    include_str!("scripts/clock.js"),
    include_str!("scripts/page.js"),
);

#[derive(Debug, Default, Serialize)]
pub(super) struct Page {
    pub title: String,
    pub subtitle: String,
    pub verdict: Option<Banner>,
    pub sections: Vec<Section>,
}

#[derive(Debug, Serialize)]
pub(super) struct Banner {
    pub verdict: String,
    pub headline: String,
    pub checks: Table,
    pub explanation: String,
    pub advice: Vec<String>,
}

/// Shown in the order of its fields.
#[derive(Debug, Default, Serialize)]
pub(super) struct Section {
    pub heading: String,
    pub paragraphs: Vec<String>,
    pub player: Option<Player>,
    pub clock: Option<ClockMap>,
    pub panels: Vec<Panel>,
    pub tables: Vec<Table>,
    pub facts: Vec<(&'static str, String)>,
    pub notes: Vec<String>,
    pub listing: Option<String>,
}

/// The still parts of the replay, and what its script moves across them.
#[derive(Debug, Serialize)]
pub(super) struct Player {
    pub stage: Panel,
    pub shares: Panel,
    pub clips: usize,
    pub film: Json,
}

/// The map of a day with queues at its worst moment, and what its script needs to show any other.
#[derive(Debug, Serialize)]
pub(super) struct ClockMap {
    pub map: Panel,
    pub frames: usize,
    pub shown: usize,
    pub film: Json,
}

#[derive(Debug, Serialize)]
pub(super) struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
    /// By column.
    is_numeric: Vec<bool>,
}

impl Section {
    pub fn new(heading: &str) -> Self {
        Self { heading: heading.to_owned(), ..Self::default() }
    }
}

impl Table {
    pub fn new(header: &[impl ToString], rows: &[Vec<String>]) -> Self {
        let is_figure = |cell: &String| {
            let first_word = cell.split(' ').next().unwrap_or_default().replace([',', '%'], "");
            matches!(&*first_word, "" | "n/a")
                || (first_word.parse::<f64>().is_ok() && cell.len() <= 32)
        };
        let columns = rows.iter().map(Vec::len).fold(header.len(), usize::max);
        Self {
            header: header.iter().map(ToString::to_string).collect(),
            rows: rows.to_vec(),
            is_numeric: (0..columns)
                .map(|column| rows.iter().filter_map(|row| row.get(column)).all(is_figure))
                .collect(),
        }
    }
}

impl Page {
    pub fn files(self) -> Result<Files> {
        self.render().map_err(|cause| {
            Error::input(format!("the report cannot be drawn, which is a fault in qmi: {cause}"))
        })
    }

    fn render(mut self) -> Result<Files, minijinja::Error> {
        let mut templates = Environment::new();
        TEMPLATES.iter().try_for_each(|(name, source)| templates.add_template(name, source))?;
        let render = |name: &str, values: Value| {
            templates.get_template(&format!("templates/{name}"))?.render(values)
        };
        let draw = |panel: &mut Panel| {
            let marks = std::mem::take(&mut panel.drawing.marks);
            render("marks.xml", context!(marks => Serde(&marks))).map(|svg| panel.markup = svg)
        };
        let (mut files, mut taken) = (Files::default(), BTreeSet::new());
        for section in &mut self.sections {
            if let Some(player) = &mut section.player {
                draw(&mut player.stage)?;
                draw(&mut player.shares)?;
            }
            section.clock.iter_mut().try_for_each(|clock| draw(&mut clock.map))?;
            for panel in &mut section.panels {
                draw(panel)?;
                panel.name = file_stem(&panel.name, &mut taken);
                let values = context!(panel => Serde(&*panel), chart_style => CHART_STYLE);
                files.add(&format!("charts/{}.svg", panel.name), render("chart.xml", values)?);
            }
        }
        let values = context!(
            page => Serde(&self),
            chart_style => CHART_STYLE,
            page_style => PAGE_STYLE,
            script => SCRIPT,
        );
        files.add(files::REPORT, render("page.html", values)?);
        Ok(files)
    }
}

/// A name that stays inside the folder and is no other chart's, on any file system.
fn file_stem(name: &str, taken: &mut BTreeSet<String>) -> String {
    let words = name.split(|letter: char| !letter.is_ascii_alphanumeric());
    let mut stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    stem.truncate(100);
    let stem = if stem.is_empty() { "chart" } else { &stem };
    (1..)
        .map(|number| if number == 1 { stem.to_owned() } else { format!("{stem}-{number}") })
        .find(|candidate| taken.insert(candidate.to_lowercase()))
        .unwrap_or_default()
}
