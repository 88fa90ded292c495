//! CSV files, in which numbers round-trip.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::json::unwritable;
use crate::basics::error::{Error, Result};
use crate::basics::{cell, limits, text};
use crate::results::{ClassSummary, LinkRow};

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

/// With a column `flow_CLASS` for each of `classes`, which no fixed struct can name.
pub(crate) fn write_links(links: &[LinkRow], classes: &[ClassSummary]) -> Result<Vec<u8>> {
    let plain = write(links)?;
    if classes.is_empty() {
        return Ok(plain);
    }
    let names = classes
        .iter()
        .map(|class| cell::guard(&format!("flow_{}", class.name)).into_owned())
        .collect();
    let flows = links
        .iter()
        .map(|link| link.class_flows.iter().map(|flow| format!("{flow:?}")).collect::<Vec<_>>());
    let mut writer = csv::Writer::from_writer(Vec::new());
    let rows = csv::ReaderBuilder::new().has_headers(false).from_reader(&plain[..]).into_records();
    for (row, more) in rows.zip([names].into_iter().chain(flows)) {
        let row = row.map_err(unwritable)?;
        writer
            .write_record(row.iter().chain(more.iter().map(String::as_str)))
            .map_err(unwritable)?;
    }
    writer.into_inner().map_err(unwritable)
}

pub(crate) fn read_links(path: &Path, classes: &[ClassSummary]) -> Result<Vec<LinkRow>> {
    let mut links: Vec<LinkRow> = read(path)?;
    let rows: Vec<std::collections::HashMap<String, String>> =
        if classes.is_empty() { Vec::new() } else { read(path)? };
    for (link, row) in links.iter_mut().zip(rows) {
        let flows =
            classes.iter().map(|class| row.get(&format!("flow_{}", class.name))?.parse().ok());
        link.class_flows = flows.collect::<Option<_>>().ok_or_else(|| {
            Error::input("it lacks the flow of a class")
                .in_file(path.display())
                .with_help("this file has been changed since qmi wrote it")
        })?;
    }
    Ok(links)
}
