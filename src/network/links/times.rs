//! A link's length and free-flow time, and the units that they are in.

use super::dialect::{Dialect, tag_numbers};
use crate::basics::error::Result;
use crate::basics::figure::Figure;
use crate::network::headings::{LENGTH, MAX_SPEED, SPEED, Side, TIME};
use crate::network::notes::{Notes, Tally};
use crate::network::table::{Numbers, Row, Sided, Table};
use crate::network::unit::{KILOMETRE, MILE, SECOND, Unit};
use crate::network::units::Units;

/// If the middle link takes more minutes than this, a unit is probably not what it seems.
const PLAUSIBLE_MINUTES: f64 = 45.0;
/// The same for times that are written out, as they are in textbook examples.
const PLAUSIBLE_GIVEN_MINUTES: f64 = 90.0;

#[derive(Default)]
pub(super) struct Times {
    length: Sided,
    time: Sided,
    speed: Sided,
    max_speed: Sided,
    units: Units,
    /// Those that the scenario states, which are not doubted.
    chosen: Units,
    /// The program whose usual units are taken.
    program: Option<&'static str>,
    /// OSMnx's times stay in its seconds, unless a unit is stated.
    keeps_seconds: bool,
    given: Vec<f64>,
    derived: Vec<f64>,
    derived_rows: Tally,
    standstill: Tally,
}

impl Times {
    /// The scenario's units come first, then the headings', the config table's and the dialect's.
    pub(super) fn new(
        table: &Table,
        dialect: Dialect,
        chosen: Units,
        config: Units,
    ) -> Result<Self> {
        let (length, time) = (table.sided(LENGTH)?, table.sided(TIME)?);
        let (speed, max_speed) = (table.sided(SPEED)?, table.sided(MAX_SPEED)?);
        let unit_of = |sided: Sided| table.headings[sided.first()?].unit;
        let headed = Units {
            length: unit_of(length).and_then(Unit::length),
            speed: unit_of(speed).and_then(Unit::speed),
            time: unit_of(time).and_then(Unit::time),
        };
        if dialect == Dialect::Tntp {
            // Its speeds are limits, and its values are used as written.
            return Ok(Self { length, time, units: chosen, chosen, ..Self::default() });
        }
        let stated = chosen.or(headed).or(config);
        let usual = dialect.units().filter(|_| stated.length.is_none());
        let is_travel_time = |index: usize| {
            let heading = &table.headings[index];
            heading.key == "traveltime" && !heading.is_mapped && table.is_filled(index)
        };
        Ok(Self {
            length,
            time,
            speed,
            max_speed,
            units: usual.map_or(stated, |(_, usual)| stated.or(usual)),
            chosen,
            program: usual.map(|(program, _)| program),
            keeps_seconds: dialect == Dialect::Osmnx
                && stated.time.is_none()
                && time.first().is_some_and(is_travel_time),
            ..Self::default()
        })
    }

    pub(super) fn columns(&self) -> Vec<Option<usize>> {
        [self.length, self.time, self.speed].map(Sided::columns).concat()
    }

    /// These hold text, and so say nothing of how numbers are written.
    pub(super) fn tag_columns(&self) -> [Option<usize>; 3] {
        self.max_speed.columns()
    }

    /// Whether any row has a time or a speed.
    pub(super) fn are_stated(&self, table: &Table) -> bool {
        [self.time, self.speed]
            .iter()
            .flat_map(|sided| sided.first())
            .any(|index| table.is_filled(index))
    }

    /// A shapefile cuts `free_flow_time` and `free_flow_speed` to the same ten letters.
    pub(super) fn ensure_clear(&self, table: &Table) -> Result<()> {
        let cut = table.headings.iter().position(|heading| heading.key == "freeflow");
        let Some(cut) = cut.filter(|_| !self.are_stated(table)) else { return Ok(()) };
        let cell = &table.header[cut];
        Err(cell
            .error(table.text, format!("`{}` could be the time or the speed", cell.text))
            .with_help(format!("`columns: {{{:?}: \"time\"}}` or \"speed\" says which", cell.text)))
    }

    /// The unit of the links' times, in minutes.
    pub(super) fn unit(&self) -> f64 {
        if self.keeps_seconds { SECOND } else { 1.0 }
    }

    /// That of the lengths, in metres.
    pub(super) fn length_unit(&self) -> Option<f64> {
        self.units.of_length_and_speed().map(|[length, _]| length)
    }

    pub(super) fn length(&self, row: &Row, side: Side, numbers: &Numbers) -> Result<Option<f64>> {
        self.length.value(row, side).map(|cell| numbers.amount(cell)).transpose()
    }

    /// Infinite at a speed of zero.
    pub(super) fn time(&mut self, row: &Row, side: Side, numbers: &Numbers) -> Result<Option<f64>> {
        if let Some(cell) = self.time.value(row, side) {
            let time = numbers.unbounded(cell)? * self.units.time.unwrap_or(1.0);
            self.given.push(time);
            return Ok(Some(time));
        }
        let speed = self.speed.value(row, side).map(|cell| numbers.amount(cell)).transpose()?;
        let speed = speed.or_else(|| self.tagged_speed(&self.max_speed.value(row, side)?.text));
        let Some((length, speed)) = self.length(row, side, numbers)?.zip(speed) else {
            return Ok(None);
        };
        if speed == 0.0 && length > 0.0 {
            self.standstill.add_line(row.line);
            return Ok(Some(f64::INFINITY));
        }
        let minutes = if length > 0.0 { length * self.units.minutes_factor() / speed } else { 0.0 };
        self.derived.push(minutes);
        self.derived_rows.add_line(row.line);
        Ok(Some(minutes / self.unit()))
    }

    /// The mean of a tag's speeds, as OSMnx takes it, in the table's unit.
    fn tagged_speed(&self, tag: &str) -> Option<f64> {
        let own = self.units.of_length_and_speed().map_or(KILOMETRE, |[_, speed]| speed);
        let convert = |(speed, unit): (f64, &str)| {
            speed * Unit::named(unit).and_then(Unit::speed).map_or(1.0, |unit| unit / own)
        };
        let speeds: Vec<f64> = tag_numbers(tag).map(convert).collect();
        (!speeds.is_empty()).then(|| speeds.iter().sum::<f64>() / speeds.len() as f64)
    }

    pub(super) fn note(&mut self, table: &Table, notes: &mut Notes) {
        let text = table.text;
        let (likely, example) = match self.units.of_length_and_speed() {
            Some([_, speed]) if speed == MILE => {
                ("feet or metres", r#"length: "ft", speed: "mph""#)
            }
            _ => ("metres or feet", r#"length: "m", speed: "km/h""#),
        };
        let remedy = &format!("`units: ({example})` states the units");
        let usual =
            self.program.map(|name| format!(", as is usual for {name}")).unwrap_or_default();
        let what = format!(
            "free-flow times from length and speed, where {}{usual}",
            self.units.in_words()
        );
        if self.chosen.length.is_some() && self.chosen.speed.is_some() {
            self.derived_rows.assume(&what, text, notes);
        } else {
            self.derived_rows.advise(&what, remedy, text, notes);
        }
        self.standstill.warn(
            "links with a speed of zero, which are closed",
            "a speed or a time opens one",
            text,
            notes,
        );
        if self.keeps_seconds {
            let kept = "times and costs are in seconds, as OSMnx writes `travel_time`";
            notes.assume(text, format!("{kept}; `units: (time: \"s\")` converts them to minutes"));
        } else if self.units.time.is_some_and(|minutes| minutes != 1.0) && !self.given.is_empty() {
            notes.assume(text, "free-flow times are converted to minutes");
        }
        if let Some(minutes) =
            too_long(&mut self.derived, PLAUSIBLE_MINUTES).filter(|_| self.chosen.length.is_none())
        {
            let found =
                format!("the lengths look like {likely}: a typical link takes {minutes} minutes");
            notes.doubt(text, format!("{found}, since {}; {remedy}", self.units.in_words()));
        }
        if let Some(minutes) = too_long(&mut self.given, PLAUSIBLE_GIVEN_MINUTES)
            && self.units.time.is_none()
            && !self.keeps_seconds
        {
            let found =
                format!("the times look like seconds, but a typical {minutes} is taken as minutes");
            notes
                .doubt(text, format!("{found}; `units: (time: \"s\")` or \"min\" states the unit"));
        }
        let measures = [
            (self.length, self.chosen.length, &self.derived),
            (self.speed, self.chosen.speed, &self.derived),
            (self.time, self.chosen.time, &self.given),
        ];
        for (sided, chosen, uses) in measures {
            let unknown = sided.first().filter(|&index| table.headings[index].has_unknown_unit);
            if let Some(index) = unknown.filter(|_| chosen.is_none() && !uses.is_empty()) {
                let heading = &table.header[index].text;
                notes.doubt(text, format!("`{heading}` names no known unit; `units` states one"));
            }
        }
    }
}

/// The median of the positive times, if that is more than `plausible`.
fn too_long(minutes: &mut Vec<f64>, plausible: f64) -> Option<Figure> {
    minutes.retain(|time| *time > 0.0 && time.is_finite());
    minutes.sort_by(f64::total_cmp);
    minutes
        .get(minutes.len() / 2)
        .filter(|median| **median > plausible)
        .map(|median| Figure(*median))
}
