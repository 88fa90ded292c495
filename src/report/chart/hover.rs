//! What `hover.js` shows for the pointer or the arrow keys.

use serde::Serialize;

use super::{Area, Xy};

#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Hover {
    /// The spot that is nearest from left to right.
    Columns { area: Area, spots: Vec<Spot> },
    /// The nearest spot.
    Spots { spots: Vec<Spot> },
    /// Equal cells, row by row from the top. A value is an index into `names`, if there are any.
    Cells {
        area: Area,
        columns: Vec<String>,
        rows: Vec<String>,
        label: String,
        values: Vec<Option<f64>>,
        names: Vec<String>,
    },
}

/// A place, and the lines of its tooltip.
#[derive(Debug, Serialize)]
pub(crate) struct Spot(Xy, Vec<String>);

impl Spot {
    pub fn new(at: Xy, lines: Vec<String>) -> Self {
        Self(at.map(|along| (along * 10.0).round() / 10.0), lines)
    }
}

/// Three significant digits, which are short in JSON.
pub(crate) fn rounded(value: f64) -> f64 {
    if !(1e-18..1e18).contains(&value.abs()) {
        return if value.abs() < 1.0 { 0.0 } else { value };
    }
    match 2 - value.abs().log10().floor() as i32 {
        places @ 0.. => (value * 10f64.powi(places)).round() / 10f64.powi(places),
        _ => value.round(),
    }
}
