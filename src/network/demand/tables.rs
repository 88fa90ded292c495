//! Demand as a table: a list of trips, or else a matrix.

use std::collections::BTreeSet;

use super::collector::{Collector, Ids};
use super::matrix;
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;
use crate::network::headings::{CAPACITY, Column, DESTINATION, ORIGIN, TIME, VOLUME};
use crate::network::kinds;
use crate::network::notes::{Notes, Tally};
use crate::network::renames::Renames;
use crate::network::table::{Table, is_number};
use crate::network::vocabulary::{Vocabulary, name_lettered_ends};

/// Columns that tell apart rows which the game adds up.
const SEGMENTS: Column = Column::spelled(
    "mode modes agenttype modetype class vehicleclass vehicletype userclass purpose period \
     timeperiod demandperiod hour year scenario",
);
/// Row numbers, as pandas and a GIS add them.
const ROW_NUMBERS: Column = Column::spelled("unnamed0 index id fid objectid");

pub(super) fn read(
    text: &Text,
    renames: &Renames,
    collector: &mut Collector,
    notes: &mut Notes,
) -> Result<()> {
    let vocabulary = Vocabulary::of(kinds::DEMAND).with(renames);
    let is_list = |table: &Table| {
        // A matrix may have zones named `O` and `D`.
        let is_zone = |index: usize| collector.knows(&table.header[index].text);
        let names = |end: Column| end.matches(&table.headings, None).first().copied();
        names(ORIGIN).zip(names(DESTINATION)).is_some_and(|(origin, destination)| {
            origin == 0 || table.has(VOLUME) || !(is_zone(origin) && is_zone(destination))
        })
    };
    if let Some(list) = Table::find(text, vocabulary, notes, is_list)
        .or_else(|| Table::headless(text, &["origin", "destination", "volume"], notes))
    {
        return read_list(list, collector, notes);
    }
    if let Some(table) =
        Table::find(text, vocabulary, notes, |table| matrix::fits(table, collector))
    {
        return matrix::read(table, renames, collector, notes);
    }
    let with_letters = |table: &Table| {
        let mut headings = table.headings.clone();
        name_lettered_ends(&mut headings, [ORIGIN, DESTINATION]);
        Some(headings).filter(|all| ORIGIN.is_among(all) && DESTINATION.is_among(all))
    };
    if let Some(mut list) =
        Table::find(text, vocabulary, notes, |table| with_letters(table).is_some())
    {
        list.headings = with_letters(&list).unwrap_or_default();
        return read_list(list, collector, notes);
    }
    Err(Error::input(format!(
        "no header names origins and destinations, or lists the network's ids, such as `{}`",
        collector.some_id()
    ))
    .at(&text.name, &text.content, 0..text.content.len())
    .with_help(
        "demand is a TNTP trips file, a table with the columns `origin`, `destination` and \
             `volume`, or a matrix with the network's ids along its top and left; `columns: \
             {\"HEADING\": \"origin\"}` maps other headings to ours",
    ))
}

fn read_list(mut table: Table, collector: &mut Collector, notes: &mut Notes) -> Result<()> {
    if table.has(CAPACITY) || table.has(TIME) && !table.has(VOLUME) {
        return Err(table.header_error("this is a table of links, not of demand"));
    }
    // pandas leaves the column of an aggregate without a heading.
    if let [first, _, last] = &mut table.header[..]
        && last.text.is_empty()
        && !first.text.is_empty()
    {
        last.text = "(no heading)".into();
    }
    let ends = [table.required(ORIGIN, "origin")?, table.required(DESTINATION, "destination")?];
    let volume = match table.column(VOLUME)? {
        Some(volume) => volume,
        None => only_other_numbers(&table, ends, notes)?,
    };
    let ids = if table.headings[ends[0]].key.contains("node") { Ids::Nodes } else { Ids::Zones };
    let mut used = vec![Some(ends[0]), Some(ends[1]), Some(volume)];
    for segment in SEGMENTS.matches(&table.headings, None) {
        note_segments(&table, segment, notes)?;
        used.push(Some(segment));
    }
    table.note_unused(&used, notes);
    let numbers = table.numbers(&[Some(volume)], notes)?;
    let mut blank = Tally::default();
    table.for_each_row(notes, |row| {
        let ends = [row.id(ends[0], "origin")?, row.id(ends[1], "destination")?];
        match row.value(Some(volume)) {
            Some(cell) => collector.add_cells(table.text, ends, ids, numbers.amount(cell)?)?,
            None => blank.add_line(row.line),
        }
        Ok(())
    })?;
    blank.doubt("rows with no volume, taken as zero", table.text, notes);
    Ok(())
}

/// The volumes of a table such as `O,D,am_peak`, if only one column can hold them.
fn only_other_numbers(table: &Table, ends: [usize; 2], notes: &mut Notes) -> Result<usize> {
    let mut found = Vec::new();
    for (index, heading) in table.headings.iter().enumerate() {
        let is_other = !ends.contains(&index)
            && !table.header[index].text.is_empty()
            && !heading.is_mapped
            && ![ROW_NUMBERS, SEGMENTS].iter().any(|column| column.has_spelling(&heading.key));
        if is_other && table.any_value(Some(index), |cell| is_number(&cell.text))? {
            found.push(index);
        }
    }
    let names: Vec<&str> = found.iter().map(|&index| &*table.header[index].text).collect();
    match (&found[..], &names[..]) {
        (&[index], [name]) => {
            notes.assume(
                table.text,
                format!("`{name}`, the only other column of numbers, is read as the volume"),
            );
            Ok(index)
        }
        (_, [first, ..]) => Err(table
            .header_error(format!("the volume could be any of these columns: {}", names.join(", ")))
            .with_help(format!("`columns: {{{first:?}: \"volume\"}}` chooses one"))),
        _ => table.required(VOLUME, "volume"),
    }
}

fn note_segments(table: &Table, column: usize, notes: &mut Notes) -> Result<()> {
    let mut values = BTreeSet::new();
    table.for_each_row(&mut Notes::default(), |row| {
        values.extend(row.value(Some(column)).map(|cell| cell.text.clone()));
        Ok(())
    })?;
    if values.len() > 1 {
        let what = format!("values of `{}` whose rows are all added up", table.header[column].text);
        let remedy = "remove the rows that do not belong";
        values.into_iter().collect::<Tally>().warn(&what, remedy, table.text, notes);
    }
    Ok(())
}
