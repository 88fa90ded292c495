//! A link's capacity, from its own or that of a lane.

use std::collections::HashMap;

use super::dialect::{Dialect, tag_numbers};
use crate::basics::error::Result;
use crate::network::headings::{CAPACITY, FACILITY, LANE_CAPACITY, LANES, LINK_CAPACITY, Side};
use crate::network::notes::{Notes, Tally};
use crate::network::table::{Numbers, Row, Sided, Table, is_number};

/// In vehicles an hour. No lane carries more.
const PLAUSIBLE_PER_LANE: f64 = 3000.0;

#[derive(Default)]
pub(super) struct Capacities {
    of_link: Sided,
    /// `capacity`, whose meaning depends on the dialect.
    plain: Sided,
    is_plain_per_lane: bool,
    of_lane: Sided,
    lanes: Sided,
    /// Whether `lanes` counts both directions of a two-way road, as OpenStreetMap does.
    are_lanes_shared: bool,
    default_of_lane: Option<f64>,
    multiplied: Tally,
    implausible: Tally,
    not_multiplied: Tally,
    unknown_lanes: Tally,
    defaulted: Tally,
}

impl Capacities {
    pub(super) fn new(
        table: &Table,
        dialect: Dialect,
        default_of_lane: Option<f64>,
    ) -> Result<Self> {
        let mut columns =
            [table.sided(LINK_CAPACITY)?, table.sided(CAPACITY)?, table.sided(LANE_CAPACITY)?];
        let is_mapped =
            |sided: Sided| sided.first().is_some_and(|index| table.headings[index].is_mapped);
        if columns.into_iter().any(is_mapped) {
            columns = columns.map(|sided| if is_mapped(sided) { sided } else { Sided::default() });
        }
        let ([of_link, plain, of_lane], lanes) = (columns, table.sided(LANES)?);
        let is_per_lane = match dialect {
            Dialect::Osm2gmns => stays_as_lanes_vary(table, plain, lanes)?,
            _ => dialect.is_gmns(),
        };
        Ok(Self {
            of_link,
            plain,
            is_plain_per_lane: is_per_lane && of_lane.first().is_none(),
            of_lane,
            lanes,
            are_lanes_shared: dialect == Dialect::Osmnx,
            default_of_lane,
            ..Self::default()
        })
    }

    pub(super) fn columns(&self) -> Vec<Option<usize>> {
        [self.of_link, self.plain, self.of_lane].map(Sided::columns).concat()
    }

    pub(super) fn lane_columns(&self) -> [Option<usize>; 3] {
        self.lanes.columns()
    }

    /// The capacity, which is zero for a link with no lanes, and the lanes.
    pub(super) fn of(
        &mut self,
        row: &Row,
        side: Side,
        is_two_way: bool,
        numbers: &Numbers,
    ) -> Result<[Option<f64>; 2]> {
        let read =
            |sided: Sided| sided.value(row, side).map(|cell| numbers.unbounded(cell)).transpose();
        let (of_link, plain, of_lane) =
            (read(self.of_link)?, read(self.plain)?, read(self.of_lane)?);
        let (whole, per_lane) = match self.is_plain_per_lane {
            true => (of_link, plain),
            false => (of_link.or(plain), of_lane),
        };
        let needs_lanes = whole.is_none() && per_lane.or(self.default_of_lane).is_some();
        let lanes = match self.lanes.value(row, side) {
            Some(cell) if !is_number(&cell.text) => {
                let fewest = tag_numbers(&cell.text).map(|(lanes, _)| lanes).reduce(f64::min);
                if fewest.is_none() && needs_lanes { Some(numbers.amount(cell)?) } else { fewest }
            }
            Some(cell) if needs_lanes => Some(numbers.amount(cell)?),
            cell => cell.and_then(|cell| numbers.amount(cell).ok()),
        };
        if lanes == Some(0.0) {
            return Ok([lanes; 2]);
        }
        let is_shared = self.are_lanes_shared && is_two_way && self.lanes.forward.is_none();
        let lanes = lanes.map(|lanes| if is_shared { (lanes / 2.0).max(1.0) } else { lanes });
        let has_several = lanes.is_some_and(|lanes| lanes != 1.0);
        if whole.is_some() {
            if has_several && of_link.is_none() && self.of_lane.first().is_none() {
                self.not_multiplied.add_line(row.line);
            }
            return Ok([whole, lanes]);
        }
        let Some(of_one) = per_lane.or(self.default_of_lane) else { return Ok([None, lanes]) };
        match per_lane {
            None => self.defaulted.add_line(row.line),
            Some(_) if !has_several => {}
            Some(large)
                if self.is_plain_per_lane && large > PLAUSIBLE_PER_LANE && large.is_finite() =>
            {
                self.implausible.add_line(row.line);
            }
            Some(_) => self.multiplied.add_line(row.line),
        }
        if lanes.is_none() {
            self.unknown_lanes.add_line(row.line);
        }
        Ok([Some(of_one * lanes.unwrap_or(1.0)), lanes])
    }

    pub(super) fn note(&self, table: &Table, notes: &mut Notes) {
        let text = table.text;
        let heading = self.plain.first().filter(|_| self.of_lane.first().is_none());
        let heading =
            heading.or(self.of_lane.first()).map_or("", |index| &table.header[index].text);
        let as_whole =
            format!("`columns: {{{heading:?}: \"link_capacity\"}}` takes them as they are");
        self.multiplied.advise(
            "capacities per lane, multiplied by the lanes",
            &as_whole,
            text,
            notes,
        );
        let what =
            "capacities multiplied by the lanes, as GMNS has it, that look too large for one lane";
        self.implausible.warn(what, &as_whole, text, notes);
        let per_lane = format!("`columns: {{{heading:?}: \"capacity_per_lane\"}}` multiplies them");
        let what = "capacities taken to be of all the link's lanes together";
        self.not_multiplied.advise(what, &per_lane, text, notes);
        self.unknown_lanes.assume("links with no number of lanes, taken as one lane", text, notes);
        let halved =
            if self.are_lanes_shared { ", of which a two-way road has half each way" } else { "" };
        let what =
            format!("links with no capacity, which get `lane_capacity` for each lane{halved}");
        self.defaulted.assume(&what, text, notes);
    }
}

/// In vehicles an hour, as UXsim has it: a vehicle follows one second behind the one ahead, at the jam spacing.
pub(super) fn of_uxsim(metres: f64, minutes: f64, vehicles_a_metre: f64) -> f64 {
    3600.0 / (1.0 + 60.0 * minutes / (metres * vehicles_a_metre))
}

/// osm2gmns 1 writes the capacity of the whole link. A user's own are per lane if two links of one
/// type have the same with different lanes.
fn stays_as_lanes_vary(table: &Table, capacity: Sided, lanes: Sided) -> Result<bool> {
    let (facility, mut first_lanes, mut stays) = (table.column(FACILITY)?, HashMap::new(), false);
    table.for_each_row(&mut Notes::default(), |row| {
        let cells = [facility, capacity.both, lanes.both].map(|column| row.value(column));
        if let [Some(facility), Some(capacity), Some(lanes)] = cells {
            let first = first_lanes.entry([facility.text.clone(), capacity.text.clone()]);
            stays |= *first.or_insert(lanes.text.clone()) != lanes.text;
        }
        Ok(())
    })?;
    Ok(stays)
}
