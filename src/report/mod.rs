//! HTML and SVG, from records alone.

mod chart;
mod map;
mod page;
mod replay;
mod run;
mod sites;
mod study;

use crate::error::Result;
use crate::record::study::Study;
use crate::record::{Files, Record};

/// `report.html` and `charts/NAME.svg`.
pub(crate) fn of_run(record: &Record) -> Result<Files> {
    run::page(record)?.files()
}

/// `report.html` and `charts/NAME.svg`.
pub(crate) fn of_study(study: &Study) -> Result<Files> {
    study::page(study).files()
}
