//! A table with a row for each vehicle and its route, such as `vehicles.csv`.

use std::path::Path;

use super::demand::{TimeColumn, check_window, name_times};
use super::headings::{Column, DEPARTURE, DESTINATION, ORIGIN};
use super::ids::plain_id;
use super::notes::Notes;
use super::table::Table;
use super::vocabulary::Vocabulary;
use crate::basics::error::{Error, Result};

const ROUTE: Column = Column::spelled("route routes path links linkrows");

const CLASS: Column = Column::spelled("class vehicleclass");

pub(crate) struct RouteEntry<'a> {
    pub class: Option<&'a str>,
    /// The origin and the destination, where the table has them.
    pub ends: [Option<&'a str>; 2],
    /// In minutes.
    pub departure: f64,
    /// Rows of `links.csv`, from 0.
    pub links: &'a [usize],
}

/// Gives each row to `take`, and places an error of its at that row. Returns what was assumed.
pub(crate) fn read_route_table(
    path: &Path,
    mut take: impl FnMut(RouteEntry<'_>) -> Result<()>,
) -> Result<Vec<String>> {
    let mut notes = Notes::default();
    let text = notes.read(path)?;
    let vocabulary = Vocabulary::of(&[ORIGIN, DESTINATION, DEPARTURE, ROUTE, CLASS]);
    let table = Table::with_columns(&text, vocabulary, &[DEPARTURE, ROUTE], &mut notes);
    let mut table = table.ok_or_else(|| {
        let first_line = 0..text.content.find('\n').unwrap_or(text.content.len());
        Error::input("no header names the columns `departure` and `route`")
            .at(&text.name, &text.content, first_line)
            .with_help("the table has a row for each vehicle, as a run's `vehicles.csv` does")
    })?;
    name_times(&mut table.headings);
    let (ends, route) =
        ([table.column(ORIGIN)?, table.column(DESTINATION)?], table.required(ROUTE, "route")?);
    let departure = TimeColumn::find(&table, DEPARTURE)?
        .ok_or_else(|| table.header_error("this header has no `departure` column"))?;
    let class = table.column(CLASS)?;
    let numbers = table.numbers(&[Some(departure.index)], &mut notes)?;
    let (mut links, mut latest, mut rows) = (Vec::new(), 0.0, 0);
    table.for_each_row(&mut notes, |row| {
        rows += 1;
        let in_row = |error: Error| {
            error.about(&format!("row {rows}")).at(&text.name, &text.content, row.span.clone())
        };
        links.clear();
        let words =
            row.value(Some(route)).map_or("", |cell| &cell.text).split([' ', ',', '[', ']']);
        for word in words.filter(|word| !word.is_empty()) {
            links.push(plain_id(word).parse().map_err(|_| {
                in_row(Error::input(format!("`{word}` is not the number of a link"))).with_help(
                    "a route is rows of `links.csv`, counted from 0, with spaces between",
                )
            })?);
        }
        let minute = departure.minutes(&table, row, &numbers)?;
        let [minute, _] = check_window([minute; 2]).map_err(|fault| in_row(Error::input(fault)))?;
        latest = minute.max(latest);
        let ends = ends.map(|column| row.word(column).map(|cell| &*cell.text));
        take(RouteEntry {
            class: row.word(class).map(|cell| &*cell.text),
            ends,
            departure: minute,
            links: &links,
        })
        .map_err(in_row)
    })?;
    if rows == 0 {
        return Err(table.header_error("this table has no vehicle"));
    }
    departure.note(&table, latest, &mut notes);
    Ok(notes.all)
}
