//! The results of many runs, ready to be shown: what a sweep or a reproduction hands its report.

use serde::{Deserialize, Serialize};

pub(crate) const NAME: &str = "study.json";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Study {
    pub format: u64,
    pub title: String,
    pub sections: Vec<Section>,
}

/// Shown in this order: the heading, the paragraphs, the plots, the tables.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Section {
    pub heading: String,
    pub paragraphs: Vec<String>,
    pub plots: Vec<Plot>,
    pub tables: Vec<Table>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plot {
    /// The stem of its SVG file: letters, digits and hyphens.
    pub name: String,
    pub title: String,
    pub caption: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub label: String,
    pub scale: Scale,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scale {
    #[default]
    Linear,
    Log,
    /// A point's position is its index in these names.
    Named(Vec<String>),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Series {
    pub name: String,
    /// A line to compare with, such as an ideal or a noise floor, and not a measurement.
    pub is_guide: bool,
    pub points: Vec<Point>,
}

/// Every number is finite.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
    /// The low and high ends of a 95% interval.
    pub band: Option<[f64; 2]>,
}
