//! JSON files that state their format.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::basics::error::{Error, Result};
use crate::results::files::FORMAT;

pub(crate) fn json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string_pretty(value).map(|text| text + "\n").map_err(unwritable)
}

pub(super) fn unwritable(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the results cannot be written: {cause}"))
}

/// Reads a JSON file that states its `format`.
pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u64,
    }
    let text = crate::basics::text::read(path, crate::basics::limits::RECORD_BYTES)?;
    let damaged = |cause: serde_json::Error| Error::other(cause).in_file(&text.name);
    let Versioned { format } = serde_json::from_str(&text.content).map_err(damaged)?;
    if format != FORMAT {
        return Err(Error::input(format!(
            "this has format {format}, and this version of qmi reads format {FORMAT}"
        ))
        .in_file(&text.name));
    }
    serde_json::from_str(&text.content).map_err(damaged)
}
