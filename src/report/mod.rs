//! HTML and SVG, from records alone.

mod chart;
mod page;
mod study;

use crate::error::Result;
use crate::record::study::Study;
use crate::record::{Files, Record};

/// `report.html` and `charts/NAME.svg`.
pub(crate) fn of_run(_: &Record) -> Result<Files> {
    Ok(Files::default())
}

/// `report.html` and `charts/NAME.svg`.
pub(crate) fn of_study(study: &Study) -> Result<Files> {
    study::page(study).files()
}
