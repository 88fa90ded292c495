//! HTML and SVG, from records alone.

use crate::error::Result;
use crate::record::{Files, Record};

pub(crate) fn of_run(_: &Record) -> Result<Files> {
    Ok(Files::default())
}

pub(crate) fn of_study(_: &crate::record::study::Study) -> Result<Files> {
    Ok(Files::default())
}
