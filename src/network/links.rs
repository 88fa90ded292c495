//! Turns the rows of a link table, in any format, into a network.

use std::collections::HashSet;
use std::path::Path;

use super::files;
use super::graph::{Format, Link, Network};
use super::headings::*;
use super::ids::{plain_id, skeleton};
use super::limits::MAX_TITLE_LINES;
use super::notes::{Notes, Tally};
use super::table::{Cell, Row, Table};
use super::unit::Unit;
use super::units::Units;
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;

/// The columns that hold a link's numbers.
pub(super) const COLUMNS: [Column; 10] =
    [CAPACITY, LANE_CAPACITY, VDF_CAPACITY, LANES, LENGTH, TIME, SPEED, B, POWER, TOLL];

/// Reads a GMNS link table or a plain link list.
pub(super) fn read_table(text: &Text, path: &Path, notes: &mut Notes) -> Result<Network> {
    let table = Table::with_columns(text, &[TAIL, HEAD], notes)
        .or_else(|| Table::headless(text, &["from", "to"], notes))
        .ok_or_else(|| not_a_network(text))?;
    refuse_volumes(&table)?;
    let format = if table.has(GMNS_TAIL) { Format::Gmns } else { Format::LinkList };
    let mut units = Units::default();
    if format == Format::Gmns
        && let Some(config) = files::beside(path, &files::CONFIG, true)
    {
        match Units::from_config(&config, notes) {
            Ok(stated) => units = stated,
            Err(error) => notes.give_up("the config file is not used", &error),
        }
    }
    read_rows(&table, format, units, notes)
}

fn not_a_network(text: &Text) -> Error {
    let has =
        |columns: &[Column]| Table::with_columns(text, columns, &mut Notes::default()).is_some();
    let message = if has(&[ORIGIN, DESTINATION]) {
        "this is a demand table, not a network"
    } else if has(&[NODE, X, Y]) {
        "this is a node table, not a network"
    } else {
        &format!("no header in the first {MAX_TITLE_LINES} lines names the two ends of a link")
    };
    Error::input(message).at(&text.name, &text.content, 0..text.content.len()).with_help(
        "a network is a TNTP file, a GMNS link table, or a table with the columns `from` and `to`",
    )
}

/// Demand and flow tables also have two ends per row, but say nothing about roads.
pub(super) fn refuse_volumes(table: &Table) -> Result<()> {
    let describes_roads = table.has(GMNS_TAIL) || COLUMNS.iter().any(|&column| table.has(column));
    if table.has(VOLUME) && !describes_roads {
        return Err(table
            .header_error("this is a demand or flow table, not a network")
            .with_help("if these rows are links, remove the column of volumes"));
    }
    Ok(())
}

pub(super) fn read_rows(
    table: &Table,
    format: Format,
    units: Units,
    notes: &mut Notes,
) -> Result<Network> {
    let text = table.text;
    let (tail, head) = (table.required(TAIL, "from")?, table.required(HEAD, "to")?);
    let directed = table.column(DIRECTED)?;
    let mut columns = [None; COLUMNS.len()];
    for (index, column) in columns.iter_mut().zip(COLUMNS) {
        *index = table.column(column)?;
    }
    let [
        mut capacity,
        mut lane_capacity,
        vdf_capacity,
        mut lanes,
        length,
        time,
        mut speed,
        b,
        power,
        toll,
    ] = columns;
    if format == Format::Gmns && lane_capacity.is_none() {
        lane_capacity = capacity.take();
    }
    if lane_capacity.is_none() {
        lanes = None;
    }
    if format == Format::Tntp {
        speed = None;
    }
    let numeric =
        [capacity, lane_capacity, vdf_capacity, lanes, length, time, speed, b, power, toll];
    let numbers = table.numbers(&numeric, notes)?;
    table.note_unused(&[&numeric[..], &[Some(tail), Some(head), directed]].concat(), notes);

    let unit_of = |column: Option<usize>| table.headings[column?].unit;
    let units =
        Units { length: unit_of(length).or(units.length), speed: unit_of(speed).or(units.speed) };
    let (minutes_factor, stated_units) = units.minutes_factor();
    let time_factor = match unit_of(time) {
        Some(Unit::Time(minutes)) if minutes != 1.0 && format != Format::Tntp => {
            notes.assume(text, "free-flow times are converted to minutes");
            minutes
        }
        _ => 1.0,
    };

    let mut network = Network { format, ..Network::default() };
    let mut counts = Assumptions::default();
    table.for_each_row(notes, |row| {
        let amount = |column| row.value(column).map(|cell| numbers.amount(cell)).transpose();
        let unbounded = |column| row.value(column).map(|cell| numbers.unbounded(cell)).transpose();
        let ends = [row.id(tail, "start node")?, row.id(head, "end node")?];
        if ends.iter().any(|end| plain_id(&end.text) != end.text) {
            counts.decimal_ids.add_line(row.line);
        }
        if numeric.iter().any(|&column| row.has_placeholder(column)) {
            counts.placeholders.add_line(row.line);
        }
        let mut link = Link {
            tail: network.add_node(&ends[0].text),
            head: network.add_node(&ends[1].text),
            capacity: unbounded(vdf_capacity)?.or(unbounded(capacity)?),
            length: amount(length)?,
            free_flow_time: unbounded(time)?.map(|time| time * time_factor),
            b: amount(b)?,
            power: amount(power)?,
            toll: row.value(toll).map_or(Ok(0.0), |cell| numbers.signed(cell))?,
        };
        if let (None, Some(per_lane)) = (link.capacity, unbounded(lane_capacity)?) {
            link.capacity = Some(counts.all_lanes(per_lane, amount(lanes)?, row));
        }
        if let (None, Some(length), Some(speed)) =
            (link.free_flow_time, link.length, amount(speed)?)
            && speed > 0.0
        {
            link.free_flow_time = Some(length * minutes_factor / speed);
            counts.derived_times.add_line(row.line);
        }
        network.add_link(link)?;
        match row.value(directed).map(|cell| is_one_way(text, cell)).transpose()? {
            Some(false) => {
                network.add_link(Link { tail: link.head, head: link.tail, ..link })?;
                counts.two_way.add_line(row.line);
            }
            None if directed.is_some() || format == Format::Gmns => {
                counts.no_direction.add_line(row.line)
            }
            _ => {}
        }
        network.link_spans.resize(network.links.len(), row.span.clone());
        Ok(())
    })?;
    counts.note(&stated_units, text, notes);
    let mut seen = HashSet::new();
    let lookalikes: Tally =
        network.names.iter().filter(|name| !seen.insert(skeleton(name))).collect();
    lookalikes.doubt(
        "ids kept apart that differ from another only in case, zeros or separators",
        text,
        notes,
    );
    Ok(network)
}

fn is_one_way(text: &Text, cell: &Cell) -> Result<bool> {
    match plain_id(&cell.text).to_lowercase().as_str() {
        "1" | "true" | "t" | "yes" | "y" => Ok(true),
        "0" | "false" | "f" | "no" | "n" => Ok(false),
        _ => Err(cell
            .error(text, format!("`{}` does not say whether the link is one-way", cell.text))
            .with_help("write `true` or `1` for one way, and `false` or `0` for both ways")),
    }
}

/// The rows that were not read quite as written.
#[derive(Default)]
struct Assumptions {
    decimal_ids: Tally,
    placeholders: Tally,
    several_lanes: Tally,
    no_lanes: Tally,
    derived_times: Tally,
    two_way: Tally,
    no_direction: Tally,
}

impl Assumptions {
    fn all_lanes(&mut self, per_lane: f64, lanes: Option<f64>, row: &Row) -> f64 {
        let Some(lanes) = lanes else {
            self.no_lanes.add_line(row.line);
            return per_lane;
        };
        if lanes != 1.0 {
            self.several_lanes.add_line(row.line);
        }
        // An infinite capacity times no lanes would be NaN.
        if lanes == 0.0 { 0.0 } else { per_lane * lanes }
    }

    fn note(&self, units: &str, text: &Text, notes: &mut Notes) {
        let derived = format!("free-flow times from length and speed, where {units}");
        for (tally, what) in [
            (&self.decimal_ids, "rows whose ids such as `1.0` are read as `1`"),
            (&self.placeholders, "rows where a word such as `NULL` is read as no value"),
            (&self.several_lanes, "capacities per lane, multiplied by the lanes"),
            (&self.no_lanes, "rows with no number of lanes, taken as one lane"),
            (&self.derived_times, &derived),
            (&self.two_way, "two-way rows, read as two links with the row's values each"),
            (&self.no_direction, "rows with no `directed` value, taken as one-way"),
        ] {
            tally.assume(what, text, notes);
        }
    }
}
