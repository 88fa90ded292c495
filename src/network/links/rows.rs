//! Makes one link of each row, or two.

use std::path::Path;

use super::access::Access;
use super::capacity::{self, Capacities};
use super::dialect::Dialect;
use super::direction::Directions;
use super::times::Times;
use crate::basics::error::{Error, Result};
use crate::network::config::Config;
use crate::network::geometry::Geometries;
use crate::network::graph::Network;
use crate::network::headings::{B, HEAD, JAM_DENSITY, LINK_ID, POWER, SPEED, Side, TAIL, TOLL};
use crate::network::ids::plain_id;
use crate::network::notes::{Notes, Tally};
use crate::network::parts::{Details, Format, Link};
use crate::network::settings::Settings;
use crate::network::table::{Numbers, Row, Sided, Table, is_number};
use crate::network::unit::KILOMETRE;
use crate::network::uses::Mode;

/// What a link table is read with.
pub(in crate::network) struct Context<'a> {
    pub(in crate::network) path: &'a Path,
    pub(in crate::network) settings: &'a Settings,
    pub(in crate::network) mode: &'a Mode,
}

pub(in crate::network) fn read_rows(
    table: &Table,
    format: Format,
    context: &Context,
    notes: &mut Notes,
) -> Result<Network> {
    let config = match format {
        Format::Tntp => Config::default(),
        _ => Config::beside(context.path, format == Format::Gmns, notes),
    };
    let mut reader = Reader::new(table, Dialect::of(table, format), &config, context, notes)?;
    let numbers = table.numbers(&reader.numeric, notes)?;
    let time_unit = Some(reader.times.unit());
    let length_unit = reader.times.length_unit();
    let mut network =
        Network { format, crs: config.crs, time_unit, length_unit, ..Network::default() };
    table.for_each_row(notes, |row| reader.add(row, &numbers, &mut network))?;
    if let Some(uses) = reader.access.other_uses()
        && network.details.iter().all(|link| link.is_closed)
    {
        return Err(Error::input(format!("no link is open to the mode `{}`", context.mode.name))
            .with_help(format!("the links allow {uses}; `mode` chooses one")));
    }
    reader.note(context.settings, notes);
    Ok(network)
}

struct Reader<'a> {
    table: &'a Table<'a>,
    is_motorised: bool,
    ends: [usize; 2],
    id: Option<usize>,
    b: Sided,
    power: Sided,
    toll: Sided,
    jam_density: Sided,
    is_uxsim: bool,
    numeric: Vec<Option<usize>>,
    directions: Directions<'a>,
    access: Access<'a>,
    capacities: Capacities,
    times: Times,
    geometries: Geometries,
    decimal_ids: Tally,
    placeholders: Tally,
    no_room: Tally,
    no_road: Tally,
}

impl<'a> Reader<'a> {
    fn new(
        table: &'a Table<'a>,
        dialect: Dialect,
        config: &Config,
        context: &Context<'a>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let ends = [table.required(TAIL, "from")?, table.required(HEAD, "to")?];
        let capacities = Capacities::new(table, dialect, context.settings.lane_capacity)?;
        let times = Times::new(table, dialect, context.settings.units, config.units)?;
        if !context.settings.wants_only_links {
            times.ensure_clear(table)?;
        }
        let (b, power, mut toll) = (table.sided(B)?, table.sided(POWER)?, table.sided(TOLL)?);
        // OpenStreetMap says only whether there is a toll.
        if table.any_value(toll.both, |cell| cell.flag().is_some() && !is_number(&cell.text))? {
            toll.both = None;
        }
        let is_uxsim = dialect == Dialect::Uxsim;
        let jam_density = match context.settings.has_clock || is_uxsim {
            true => table.sided(JAM_DENSITY)?,
            false => Sided::default(),
        };
        let parameters = [b, power, toll, jam_density].map(Sided::columns).concat();
        Ok(Self {
            table,
            is_motorised: context.mode.is_motorised(),
            ends,
            id: table.column(LINK_ID)?,
            b,
            power,
            toll,
            jam_density,
            is_uxsim,
            numeric: [capacities.columns(), times.columns(), parameters].concat(),
            directions: Directions::new(table, ends, dialect)?,
            access: Access::new(table, context.mode)?,
            capacities,
            times,
            geometries: Geometries::new(table, context.path, notes)?,
            decimal_ids: Tally::default(),
            placeholders: Tally::default(),
            no_room: Tally::default(),
            no_road: Tally::default(),
        })
    }

    fn add(&mut self, row: &Row, numbers: &Numbers, network: &mut Network) -> Result<()> {
        let ids = [row.id(self.ends[0], "start node")?, row.id(self.ends[1], "end node")?];
        if ids.iter().any(|id| plain_id(&id.text) != id.text) {
            self.decimal_ids.add_line(row.line);
        }
        if self.numeric.iter().any(|&column| row.has_placeholder(column)) {
            self.placeholders.add_line(row.line);
        }
        let [first, second] = ids.map(|id| network.add_node(&id.text));
        let (ways, is_two_way) = self.directions.of(row)?;
        let course = self.geometries.of(row);
        for &side in ways {
            let (mut course, mut ends) = (course.clone(), [first, second]);
            if side == Side::Backward {
                course.reverse();
                ends.reverse();
            }
            let mut link = Link::between(ends[0], ends[1]);
            let is_allowed = self.access.is_open(row, side)?;
            let is_open = is_allowed && self.measure(&mut link, row, side, is_two_way, numbers)?;
            let id = row.value(self.id).map(|cell| cell.text.to_string()).unwrap_or_default();
            let details = Details {
                id,
                side,
                is_closed: !is_open,
                is_connector: self.access.is_connector(row),
                course,
                span: row.span.clone(),
            };
            network.add_link(link, details)?;
        }
        Ok(())
    }

    /// Fills in the values of `link`, and says whether they leave it open.
    fn measure(
        &mut self,
        link: &mut Link,
        row: &Row,
        side: Side,
        is_two_way: bool,
        numbers: &Numbers,
    ) -> Result<bool> {
        let amount =
            |sided: Sided| sided.value(row, side).map(|cell| numbers.amount(cell)).transpose();
        [link.capacity, link.lanes] = self.capacities.of(row, side, is_two_way, numbers)?;
        if link.capacity == Some(0.0) && self.is_motorised {
            self.no_room.add_line(row.line);
            return Ok(false);
        }
        link.capacity = link.capacity.filter(|capacity| *capacity > 0.0);
        link.length = self.times.length(row, side, numbers)?;
        link.free_flow_time = self.times.time(row, side, numbers)?;
        (link.b, link.power) = (amount(self.b)?, amount(self.power)?);
        link.toll = self.toll.value(row, side).map_or(Ok(0.0), |cell| numbers.signed(cell))?;
        link.jam_density = amount(self.jam_density)?;
        if self.is_uxsim {
            let stated = link.length.zip(link.free_flow_time).zip(link.jam_density);
            let own =
                stated.map(|((length, time), density)| capacity::of_uxsim(length, time, density));
            link.capacity = link.capacity.or(own.filter(|capacity| !capacity.is_nan()));
            (link.lanes, link.jam_density) =
                (Some(1.0), link.jam_density.map(|density| density * KILOMETRE));
        }
        let is_blank = link.free_flow_time.is_none() && link.capacity.is_none();
        if is_blank
            && self.access.lists_nobody(self.table, row, side)
            && self.times.are_stated(self.table)
        {
            self.no_road.add_line(row.line);
            return Ok(false);
        }
        Ok(true)
    }

    fn note(&mut self, settings: &Settings, notes: &mut Notes) {
        let (table, text) = (self.table, self.table.text);
        self.decimal_ids.assume("rows whose ids such as `1.0` are read as `1`", text, notes);
        self.placeholders.assume(
            "rows where a word such as `NULL` is read as no value",
            text,
            notes,
        );
        self.directions.note(table, self.geometries.has_direction(), notes);
        self.access.note(notes);
        let remedy = "lanes and a capacity above zero open one";
        self.no_room.advise(
            "links with no lanes or a capacity of zero, which are closed",
            remedy,
            text,
            notes,
        );
        let what = "links left out, as they have no uses, time, speed or capacity";
        self.no_road.warn(what, "a time or a speed opens one", text, notes);
        self.geometries.note(text, notes);
        if !settings.wants_only_links {
            self.capacities.note(table, notes);
            self.times.note(table, notes);
        }
        // A speed matters only where there is no time, and in TNTP never.
        let speed = SPEED.matches(&table.headings, None).first().copied();
        let used = [
            &self.numeric[..],
            &[Some(self.ends[0]), Some(self.ends[1]), self.id, speed],
            &self.directions.columns(),
            &self.access.columns(),
            &self.capacities.lane_columns(),
            &self.times.tag_columns(),
            &self.geometries.columns(),
        ];
        table.note_unused(&used.concat(), notes);
    }
}
