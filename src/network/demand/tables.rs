//! Demand as a table: a list of trips, or else a matrix.

use std::collections::BTreeSet;

use super::collector::{Collector, Ids};
use super::departures::{Departures, name_times};
use super::matrix;
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;
use crate::network::headings::{CAPACITY, Column, DESTINATION, ORIGIN, TIME, VOLUME};
use crate::network::kinds;
use crate::network::notes::{Notes, Tally};
use crate::network::settings::Settings;
use crate::network::table::{Table, is_number};
use crate::network::vocabulary::{Vocabulary, name_lettered_ends};

/// Columns that tell apart rows which the game adds up.
const SEGMENTS: Column = Column::spelled(
    "mode modes agenttype modetype class vehicleclass vehicletype userclass purpose period \
     timeperiod demandperiod hour year scenario",
);
/// What a table with a row for each vehicle may have besides, with no bearing on the demand.
const OF_A_VEHICLE: Column = Column::spelled(
    "vehicle vehicleid agent agentid tripid person personid arrival arrivaltime route",
);
/// Row numbers, as pandas and a GIS add them.
const ROW_NUMBERS: Column = Column::spelled("unnamed0 index id fid objectid");

pub(super) fn read(
    text: &Text,
    settings: &Settings,
    collector: &mut Collector,
    notes: &mut Notes,
) -> Result<()> {
    let renames = &settings.columns;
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
        return read_list(list, settings.has_clock, collector, notes);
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
        return read_list(list, settings.has_clock, collector, notes);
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

fn read_list(
    mut table: Table,
    has_clock: bool,
    collector: &mut Collector,
    notes: &mut Notes,
) -> Result<()> {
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
    name_times(&mut table.headings);
    let ends = [table.required(ORIGIN, "origin")?, table.required(DESTINATION, "destination")?];
    // With no clock, times matter only where they stand in for the volume.
    let departures = match has_clock || !table.has(VOLUME) {
        true => Departures::find(&table)?,
        false => None,
    };
    let timing = departures.map_or([None; 3], Departures::columns);
    let rate = departures.and_then(|departures| departures.rate);
    let volume = match table.column(VOLUME)? {
        None if rate.is_none() => only_other_numbers(&table, ends, departures, notes)?,
        volume => volume,
    };
    let ids = if table.headings[ends[0]].key.contains("node") { Ids::Nodes } else { Ids::Zones };
    let mut used = [[Some(ends[0]), Some(ends[1]), volume], timing].concat();
    for segment in SEGMENTS.matches(&table.headings, None) {
        note_segments(&table, segment, notes)?;
        used.push(Some(segment));
    }
    used.extend(
        departures.iter().flat_map(|_| OF_A_VEHICLE.matches(&table.headings, None)).map(Some),
    );
    table.note_unused(&used, notes);
    let numbers = table.numbers(&[&[volume], &timing[..]].concat(), notes)?;
    let (mut blank, mut latest) = (Tally::default(), 0.0);
    table.for_each_row(notes, |row| {
        let ends = [row.id(ends[0], "origin")?, row.id(ends[1], "destination")?];
        collector.minutes = departures.map(|own| own.window(&table, row, &numbers)).transpose()?;
        let [from, until] = collector.minutes.unwrap_or_default();
        latest = until.max(latest);
        // UXsim writes -1 for the one of the two that it is not given.
        let stated = row.value(volume).filter(|cell| rate.is_none() || !cell.text.starts_with('-'));
        let vehicles = match (stated, row.value(rate)) {
            (Some(cell), _) => numbers.amount(cell)?,
            (_, Some(cell)) => numbers.amount(cell)? * 60.0 * (until - from),
            _ if volume.or(rate).is_none() => 1.0,
            _ => {
                blank.add_line(row.line);
                0.0
            }
        };
        collector.add_cells(table.text, ends, ids, vehicles)
    })?;
    blank.doubt("rows with no volume, taken as zero", table.text, notes);
    departures
        .filter(|_| has_clock)
        .into_iter()
        .for_each(|own| own.from.note(&table, latest, notes));
    if rate.is_some() {
        notes.assume(table.text, "`q` is read as vehicles a second, as is usual for UXsim");
    }
    Ok(())
}

/// The volumes of a table such as `O,D,am_peak`, if only one column can hold them. `None` if each row is
/// one vehicle.
fn only_other_numbers(
    table: &Table,
    ends: [usize; 2],
    departures: Option<Departures>,
    notes: &mut Notes,
) -> Result<Option<usize>> {
    let is_of_timing = |index: usize, key: &str| {
        departures.is_some_and(|own| {
            own.columns().contains(&Some(index)) || OF_A_VEHICLE.has_spelling(key)
        })
    };
    let has_windows = departures.map(|own| own.until.is_some());
    let mut found = Vec::new();
    for (index, heading) in table.headings.iter().enumerate() {
        let is_other = !ends.contains(&index)
            && !table.header[index].text.is_empty()
            && !heading.is_mapped
            && !is_of_timing(index, &heading.key)
            && ![ROW_NUMBERS, SEGMENTS].iter().any(|column| column.has_spelling(&heading.key));
        if is_other && table.any_value(Some(index), |cell| is_number(&cell.text))? {
            found.push(index);
        }
    }
    let names: Vec<&str> = found.iter().map(|&index| &*table.header[index].text).collect();
    match (&found[..], &names[..]) {
        ([], _) if has_windows == Some(false) => {
            notes
                .assume(table.text, "with a departure time and no volume, each row is one vehicle");
            Ok(None)
        }
        (_, [first, ..]) if has_windows == Some(false) => Err(table
            .header_error(format!(
                "each row could be one vehicle, or `{first}` could be its volume"
            ))
            .with_help(format!("`columns: {{{first:?}: \"volume\"}}` or \"ignore\" says which"))),
        (&[index], [name]) => {
            notes.assume(
                table.text,
                format!("`{name}`, the only other column of numbers, is read as the volume"),
            );
            Ok(Some(index))
        }
        (_, [first, ..]) => Err(table
            .header_error(format!("the volume could be any of these columns: {}", names.join(", ")))
            .with_help(format!("`columns: {{{first:?}: \"volume\"}}` chooses one"))),
        _ => table.required(VOLUME, "volume").map(Some),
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
