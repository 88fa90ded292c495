//! Demand as a list of trips, or as a matrix of origins by destinations.

use super::collector::{Collector, Ids};
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;
use crate::network::headings::{CAPACITY, DESTINATION, ORIGIN, VOLUME};
use crate::network::notes::{Notes, Tally};
use crate::network::table::{Cell, Table, is_number};

pub(super) fn read(text: &Text, collector: &mut Collector, notes: &mut Notes) -> Result<()> {
    if let Some(list) = Table::with_columns(text, &[ORIGIN, DESTINATION], notes)
        .or_else(|| Table::headless(text, &["origin", "destination", "volume"], notes))
    {
        return read_list(&list, collector, notes);
    }
    if let Some(matrix) = Table::find(text, notes, |table| is_matrix(table, collector)) {
        return read_matrix(&matrix, collector, notes);
    }
    Err(Error::input("no header names origins and destinations")
        .at(&text.name, &text.content, 0..text.content.len())
        .with_help(
            "demand is a TNTP trips file, a table with the columns `origin`, `destination` and \
             `volume`, or a matrix with the network's ids along its top and left",
        ))
}

fn read_list(table: &Table, collector: &mut Collector, notes: &mut Notes) -> Result<()> {
    if table.has(CAPACITY) {
        return Err(table.header_error("this is a table of links, not of demand"));
    }
    let origin = table.required(ORIGIN, "origin")?;
    let destination = table.required(DESTINATION, "destination")?;
    let volume = table.required(VOLUME, "volume")?;
    let ids = if table.headings[origin].key.contains("node") { Ids::Nodes } else { Ids::Zones };
    table.note_unused(&[origin, destination, volume].map(Some), notes);
    let numbers = table.numbers(&[Some(volume)], notes)?;
    let mut blank = Tally::default();
    table.for_each_row(notes, |row| {
        let ends = [row.id(origin, "origin")?, row.id(destination, "destination")?];
        match row.value(Some(volume)) {
            Some(cell) => collector.add_cells(table.text, ends, ids, numbers.amount(cell)?)?,
            None => blank.add_line(row.line),
        }
        Ok(())
    })?;
    blank.doubt("rows with no volume, taken as zero", table.text, notes);
    Ok(())
}

/// A matrix has a corner that is no id, followed mostly by the network's ids.
fn is_matrix(table: &Table, collector: &Collector) -> bool {
    let Some((corner, labels)) = table.header.split_first() else {
        return false;
    };
    let labels: Vec<&Cell> = labels.iter().filter(|cell| is_label(cell)).collect();
    let known = labels.iter().filter(|cell| collector.knows(&cell.text)).count();
    let is_data = collector.knows(&corner.text) || is_number(&corner.text) && corner.text != "0";
    !is_data && known > 0 && 2 * known >= labels.len()
}

fn is_label(cell: &Cell) -> bool {
    !cell.text.is_empty() && !cell.is_total()
}

fn read_matrix(table: &Table, collector: &mut Collector, notes: &mut Notes) -> Result<()> {
    let text = table.text;
    // A corner such as `to\from` names the rows first.
    let mut corner_words = table.header[0].text.split(|c: char| !c.is_alphanumeric() && c != '_');
    let is_transposed = corner_words.next().is_some_and(|word| DESTINATION.is_spelled(word));
    let layout = match is_transposed {
        true => "as its corner says, the matrix has destinations in rows and origins in columns",
        false => "the matrix is read with origins in rows and destinations in columns",
    };
    notes.assume(text, format!("{layout}; a cell with no value is zero"));
    let is_used = |index: usize| index == 0 || is_label(&table.header[index]);
    let used: Vec<_> =
        (0..table.header.len()).map(|index| is_used(index).then_some(index)).collect();
    table.note_unused(&used, notes);
    let numbers = table.numbers(&used[1..], notes)?;
    table.for_each_row(notes, |row| {
        let row_label = row.id(0, "id in its first cell")?;
        for (index, label) in table.header.iter().enumerate().skip(1) {
            let Some(cell) = row.value(Some(index)).filter(|_| !label.is_total()) else {
                continue;
            };
            if label.text.is_empty() {
                return Err(cell.error(text, "this column has no id at its top"));
            }
            let ends = if is_transposed { [label, row_label] } else { [row_label, label] };
            collector.add_cells(text, ends, Ids::Zones, numbers.amount(cell)?)?;
        }
        Ok(())
    })
}
