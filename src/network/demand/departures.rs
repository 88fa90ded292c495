//! The columns of a list of trips that say when its vehicles depart.

use crate::basics::error::Result;
use crate::network::headings::{Column, DEPARTURE, Heading, RATE, UNTIL};
use crate::network::limits::LAST_MINUTE;
use crate::network::notes::Notes;
use crate::network::table::{Cell, Numbers, Row, Table};
use crate::network::unit::{SECOND, Unit};

/// Times with no unit that go beyond a day of minutes are probably seconds.
const MINUTES_IN_A_DAY: f64 = 1440.0;

/// Refuses a stretch of time in which vehicles cannot depart.
pub(crate) fn check_window([from, until]: [f64; 2]) -> Result<[f64; 2], String> {
    if !(from >= 0.0 && until <= LAST_MINUTE) {
        Err(format!("vehicles must depart from minute 0 to minute {LAST_MINUTE}, which is a week"))
    } else if until < from {
        Err(format!("these departures end at minute {until}, before they begin at minute {from}"))
    } else {
        // Adding zero takes the sign off a negative zero.
        Ok([from + 0.0, until + 0.0])
    }
}

/// `from_minute` and `to_min` are times, though `from` and `to` are places.
pub(in crate::network) fn name_times(headings: &mut [Heading]) {
    for heading in headings.iter_mut().filter(|one| one.unit.and_then(Unit::time).is_some()) {
        match heading.key.as_str() {
            "from" => heading.key = "departure".into(),
            "to" => heading.key = "until".into(),
            _ => {}
        }
    }
}

/// A column of times, each a number or a time of day such as `7:30`.
#[derive(Clone, Copy)]
pub(in crate::network) struct TimeColumn {
    pub(in crate::network) index: usize,
    /// In minutes, if the heading says it.
    unit: Option<f64>,
}

impl TimeColumn {
    pub(in crate::network) fn find(table: &Table, column: Column) -> Result<Option<Self>> {
        Ok(table.column(column)?.map(|index| {
            let heading = &table.headings[index];
            let of_uxsim = matches!(&*heading.key, "startt" | "endt").then_some(SECOND);
            Self { index, unit: heading.unit.and_then(Unit::time).or(of_uxsim) }
        }))
    }

    pub(in crate::network) fn minutes(
        self,
        table: &Table,
        row: &Row,
        numbers: &Numbers,
    ) -> Result<f64> {
        let cell = row.required(self.index, "time")?;
        match (cell.text.contains(':'), self.unit) {
            (true, _) => time_of_day(cell).ok_or_else(|| {
                let message =
                    format!("`{}` is no time of day such as `7:30` or `17:30:15`", cell.text);
                cell.error(table.text, message)
            }),
            // Dividing keeps whole minutes whole.
            (_, Some(SECOND)) => Ok(numbers.amount(cell)? / 60.0),
            (_, unit) => Ok(numbers.amount(cell)? * unit.unwrap_or(1.0)),
        }
    }

    /// `latest` is the largest time that was read.
    pub(in crate::network) fn note(self, table: &Table, latest: f64, notes: &mut Notes) {
        let heading = &table.header[self.index].text;
        if self.unit.is_none() && latest > MINUTES_IN_A_DAY {
            let remedy = format!("`columns: {{{heading:?}: \"departure_s\"}}` reads seconds");
            let found = format!("`{heading}` is taken in minutes, and goes on for more than a day");
            notes.doubt(table.text, format!("{found}; {remedy}"));
        }
    }
}

fn time_of_day(cell: &Cell) -> Option<f64> {
    let parts = cell.text.split(':').map(|part| part.replace(',', ".").parse::<f64>().ok());
    let (hours, minutes, seconds) = match parts.collect::<Option<Vec<f64>>>()?[..] {
        [hours, minutes] => (hours, minutes, 0.0),
        [hours, minutes, seconds] => (hours, minutes, seconds),
        _ => return None,
    };
    let fits = hours >= 0.0 && [minutes, seconds].iter().all(|part| (0.0..60.0).contains(part));
    fits.then_some(60.0 * hours + minutes + seconds / 60.0)
}

#[derive(Clone, Copy)]
pub(super) struct Departures {
    pub(super) from: TimeColumn,
    pub(super) until: Option<TimeColumn>,
    /// UXsim's `q`, in vehicles a second.
    pub(super) rate: Option<usize>,
}

impl Departures {
    /// `None` if the table has no times.
    pub(super) fn find(table: &Table) -> Result<Option<Self>> {
        let Some(from) = TimeColumn::find(table, DEPARTURE)? else { return Ok(None) };
        let until = TimeColumn::find(table, UNTIL)?;
        // One unit, stated once, holds for both.
        let unit = from.unit.or(until.and_then(|until| until.unit));
        let with_unit = |column: TimeColumn| TimeColumn { unit: column.unit.or(unit), ..column };
        let rate = table.column(RATE)?.filter(|_| until.is_some());
        Ok(Some(Self { from: with_unit(from), until: until.map(with_unit), rate }))
    }

    pub(super) fn columns(self) -> [Option<usize>; 3] {
        [Some(self.from.index), self.until.map(|until| until.index), self.rate]
    }

    /// The first and the last minute.
    pub(super) fn window(self, table: &Table, row: &Row, numbers: &Numbers) -> Result<[f64; 2]> {
        let from = self.from.minutes(table, row, numbers)?;
        let until = self.until.map(|until| until.minutes(table, row, numbers)).transpose()?;
        check_window([from, until.unwrap_or(from)]).map_err(|fault| {
            row.error(fault).with_help("times are in minutes, unless a heading says `departure_s`")
        })
    }
}
