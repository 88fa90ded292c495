//! HTML and SVG, from records alone.

mod chart;
mod comparison;
mod map;
mod map_positions;
mod means;
mod page;
mod replay;
mod run;
mod study;

use crate::basics::error::Result;
use crate::results::files::Files;
use crate::results::study::Study;
use crate::results::{Comparison, Record};

/// `report.html` and `charts/NAME.svg`.
pub(crate) fn of_run(record: &Record) -> Result<Files> {
    run::page(record)?.files()
}

/// `report.html` and `charts/NAME.svg`.
pub(crate) fn of_study(study: &Study) -> Result<Files> {
    study::page(study).files()
}

/// `report.html` and `charts/NAME.svg`.
pub(crate) fn of_comparison(found: &Comparison) -> Result<Files> {
    comparison::page(found).files()
}
