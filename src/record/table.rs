//! CSV files, in which numbers round-trip.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::json::unwritable;
use crate::basics::error::{Error, Result};
use crate::basics::{limits, text};

pub(crate) fn write<T: Serialize>(rows: impl IntoIterator<Item = T>) -> Result<Vec<u8>> {
    write_each(|writer| rows.into_iter().for_each(|row| writer(&row)))
}

/// The same, for rows that `make` hands over one at a time.
pub(crate) fn write_each<T: Serialize>(make: impl FnOnce(&mut dyn FnMut(&T))) -> Result<Vec<u8>> {
    let (mut writer, mut fault) = (csv::Writer::from_writer(Vec::new()), None);
    make(&mut |row| fault = fault.take().or_else(|| writer.serialize(row).err()));
    fault.map_or(Ok(()), Err).map_err(unwritable)?;
    writer.into_inner().map_err(unwritable)
}

pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<Vec<T>> {
    let text = text::read(path, limits::RECORD_BYTES)?;
    let rows = csv::Reader::from_reader(text.content.as_bytes()).into_deserialize();
    rows.collect::<Result<_, _>>().map_err(|cause| {
        Error::other(cause)
            .in_file(&text.name)
            .with_help("this file has been changed since qmi wrote it")
    })
}
