//! Demand as a matrix of origins by destinations, or the other way round.

use std::collections::HashSet;

use super::collector::{Collector, Ids};
use crate::basics::error::Result;
use crate::network::headings::{Column, DESTINATION, ORIGIN};
use crate::network::ids::plain_id;
use crate::network::kinds;
use crate::network::notes::Notes;
use crate::network::renames::Renames;
use crate::network::table::{Cell, Table, is_number};
use crate::network::vocabulary::Vocabulary;

/// A matrix has a corner that is no id, followed mostly by the network's ids.
pub(super) fn fits(table: &Table, collector: &Collector) -> bool {
    let Some((corner, labels)) = table.header[corner_of(table, collector)..].split_first() else {
        return false;
    };
    let labels: Vec<&Cell> = labels.iter().filter(|cell| is_label(cell, collector)).collect();
    let known = labels.iter().filter(|cell| collector.knows(&cell.text)).count();
    let is_data = collector.knows(&corner.text) || is_number(&corner.text) && corner.text != "0";
    !is_data && known > 0 && 2 * known >= labels.len()
}

/// The column of the rows' ids. It is the second where pandas has put another index first.
fn corner_of(table: &Table, collector: &Collector) -> usize {
    let is_numbered = matches!(&table.header[..], [first, second, _, ..]
        if first.text.is_empty() && !collector.knows(&second.text))
        && [ORIGIN, DESTINATION].iter().any(|end| end.has_spelling(&table.headings[1].key));
    usize::from(is_numbered)
}

/// pandas heads its sums `All`.
fn is_label(cell: &Cell, collector: &Collector) -> bool {
    !cell.text.is_empty() && !cell.is_total() && (cell.text != "All" || collector.knows("All"))
}

pub(super) fn read(
    mut table: Table,
    renames: &Renames,
    collector: &mut Collector,
    notes: &mut Notes,
) -> Result<()> {
    let (text, corner) = (table.text, corner_of(&table, collector));
    let row_name = table.take_label(corner, |label| !collector.knows(label) && !is_number(label));
    let names = |cell: &Cell, end: Column| {
        // A corner such as `to\from` names the rows first.
        let mut words = cell.text.split(|c: char| !c.is_alphanumeric() && c != '_');
        let spellings = [&*cell.text, words.next().unwrap_or_default()];
        let vocabulary = Vocabulary::of(kinds::DEMAND).with(renames);
        spellings.iter().any(|spelling| end.is_among(&vocabulary.headings(&[spelling])))
    };
    // Above a line that names the rows, the corner names the columns.
    let [are_rows_origins, is_transposed] =
        [[ORIGIN, DESTINATION], [DESTINATION, ORIGIN]].map(|[rows, columns]| match &row_name {
            Some(name) => names(name, rows) || names(&table.header[corner], columns),
            None => names(&table.header[corner], rows),
        });
    let layout = match (are_rows_origins, is_transposed) {
        (true, true) => {
            return Err(table.header_error(
                "the rows and the columns are named alike, so either could be the origins",
            ));
        }
        (_, true) => {
            "as its labels say, the matrix has destinations in rows and origins in columns"
        }
        (true, _) => {
            "as its labels say, the matrix has origins in rows and destinations in columns"
        }
        _ => {
            "the matrix is read with origins in rows and destinations in columns, which a corner of `to\\from` swaps"
        }
    };
    notes.assume(text, format!("{layout}; a cell with no value is zero"));
    let columns = (corner + 1..table.header.len()).filter(|&index| {
        table.header[index].text.is_empty() || is_label(&table.header[index], collector)
    });
    let columns: Vec<Option<usize>> = columns.map(Some).collect();
    let mut seen = HashSet::new();
    let mut labels = columns.iter().flatten().map(|&index| &table.header[index]);
    if let Some(twin) =
        labels.find(|label| !label.text.is_empty() && !seen.insert(plain_id(&label.text)))
    {
        return Err(twin
            .error(text, format!("two columns are headed `{}`", twin.text))
            .with_help("a file holds one matrix; in pandas, choose one column with `values=`"));
    }
    let numbers = table.numbers(&columns, notes)?;
    table.for_each_row(notes, |row| {
        let row_label = row.id(corner, "id in its first cell")?;
        if row_label.text == "All" && !collector.knows("All") {
            return Ok(());
        }
        for &column in &columns {
            let (Some(cell), Some(index)) = (row.value(column), column) else { continue };
            let label = &table.header[index];
            if label.text.is_empty() {
                return Err(cell.error(text, "this column has no id at its top"));
            }
            let ends = if is_transposed { [label, row_label] } else { [row_label, label] };
            collector.add_cells(text, ends, Ids::Zones, numbers.amount(cell)?)?;
        }
        Ok(())
    })
}
