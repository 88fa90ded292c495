//! The courses of links, from well-known text or GeoJSON, and what their coordinates are.

use std::collections::HashMap;
use std::path::Path;

use super::files;
use super::graph::Network;
use super::headings::{GEOMETRY, GEOMETRY_DIRECTION, GEOMETRY_ID};
use super::ids::plain_id;
use super::key::key;
use super::notes::{Notes, Tally};
use super::table::{Row, Table};
use super::vocabulary::Vocabulary;
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;

type Course = Vec<[f64; 2]>;

/// Reads the geometry of a link table's rows.
pub(super) struct Geometries {
    own: Option<usize>,
    id: Option<usize>,
    direction: Option<usize>,
    /// The geometry table, by id.
    shared: HashMap<String, Course>,
    unreadable: Tally,
}

impl Geometries {
    pub(super) fn new(table: &Table, links: &Path, notes: &mut Notes) -> Result<Self> {
        let id = table.column(GEOMETRY_ID)?;
        let file = id.and_then(|_| files::beside(links, &files::GEOMETRY, true));
        let shared =
            file.map(|file| read_shared(&file, notes)).transpose().unwrap_or_else(|error| {
                notes.give_up("the geometry file is not used, so links are drawn straight", &error);
                None
            });
        Ok(Self {
            own: table.column(GEOMETRY)?,
            id,
            direction: table.column(GEOMETRY_DIRECTION)?,
            shared: shared.unwrap_or_default(),
            unreadable: Tally::default(),
        })
    }

    pub(super) fn columns(&self) -> [Option<usize>; 3] {
        [self.own, self.id, self.direction]
    }

    pub(super) fn has_direction(&self) -> bool {
        self.direction.is_some()
    }

    /// From the row's first node to its second, as far as `dir_flag` tells.
    pub(super) fn of(&mut self, row: &Row) -> Course {
        let shared = || self.shared.get(&*plain_id(&row.value(self.id)?.text)).cloned();
        let mut course = match row.value(self.own) {
            None => shared().unwrap_or_default(),
            Some(cell) => points(&cell.text).filter(|line| line.len() > 1).unwrap_or_else(|| {
                self.unreadable.add_line(row.line);
                Vec::new()
            }),
        };
        if row.value(self.direction).is_some_and(|flag| plain_id(&flag.text) == "-1") {
            course.reverse();
        }
        course
    }

    pub(super) fn note(&self, text: &Text, notes: &mut Notes) {
        let remedy = "a WKT `LINESTRING` or a GeoJSON line is followed";
        self.unreadable.advise("geometries that are drawn as straight lines", remedy, text, notes);
    }
}

fn read_shared(path: &Path, notes: &mut Notes) -> Result<HashMap<String, Course>> {
    let (text, columns) = (notes.read(path)?, [GEOMETRY_ID, GEOMETRY]);
    let table = Table::with_columns(&text, Vocabulary::of(&columns), &columns, notes)
        .ok_or_else(|| Error::input("no header names `geometry_id` and `geometry`"))?;
    let (id, geometry) = (table.required(GEOMETRY_ID, "geometry_id")?, table.column(GEOMETRY)?);
    let mut shared = HashMap::new();
    table.for_each_row(notes, |row| {
        let course = row.value(geometry).and_then(|cell| points(&cell.text));
        let id = plain_id(&row.id(id, "geometry id")?.text).into_owned();
        shared.extend(course.filter(|line| line.len() > 1).map(|line| (id, line)));
        Ok(())
    })?;
    Ok(shared)
}

/// The points of a geometry in order, without their heights. The parts of a line are joined.
pub(super) fn points(geometry: &str) -> Option<Course> {
    let (inside, between_points) = match geometry.split_once("coordinates") {
        Some((_, rest)) => (&rest[rest.find('[')?..rest.rfind(']')?.max(rest.find('[')?)], ']'),
        None => (&geometry[geometry.find('(')?..], ','),
    };
    let point = |point: &str| {
        let numbers = point.split(|c: char| c.is_whitespace() || "()[],".contains(c));
        let mut numbers = numbers.filter(|number| !number.is_empty());
        let mut next = || numbers.next()?.parse().ok().filter(|along: &f64| along.is_finite());
        Some([next()?, next()?])
    };
    inside
        .split(between_points)
        .filter(|part| part.contains(char::is_alphanumeric))
        .map(point)
        .collect()
}

/// Turns each course to run from its link's tail, or places the nodes by the courses if nothing
/// else does.
pub(super) fn fit_to_nodes(network: &mut Network) {
    let Some(places) = &network.coordinates else {
        let mut places = vec![[f64::NAN; 2]; network.node_count()];
        for (link, details) in network.links.iter().zip(&network.details) {
            if let [first, .., last] = details.course[..] {
                (places[link.tail.index()], places[link.head.index()]) = (first, last);
            }
        }
        let mut ends = network.links.iter().flat_map(|link| [link.tail, link.head]);
        network.coordinates = ends.all(|node| !places[node.index()][0].is_nan()).then_some(places);
        return;
    };
    let distance = |one: [f64; 2], other: [f64; 2]| (one[0] - other[0]).hypot(one[1] - other[1]);
    for (link, details) in network.links.iter().zip(&mut network.details) {
        let [tail, head] = [link.tail, link.head].map(|node| places[node.index()]);
        if let [first, .., last] = details.course[..]
            && distance(last, tail) + distance(first, head)
                < distance(first, tail) + distance(last, head)
        {
            details.course.reverse();
        }
    }
}

/// Whether `places` can be longitudes and latitudes, which GeoJSON readers take them for.
pub(crate) fn are_geographic(
    places: impl Iterator<Item = [f64; 2]> + Clone,
    crs: Option<&str>,
) -> bool {
    let places = places.filter(|place| !place[0].is_nan());
    let all = |holds: fn([f64; 2]) -> bool| places.clone().all(holds);
    let is_stated = crs
        .map(key)
        .is_some_and(|crs| ["4326", "wgs84", "crs84"].iter().any(|name| crs.contains(name)));
    // Whole numbers, and places in the open sea around (0, 0), are a sketch.
    let is_sketch = all(|[x, y]| x.fract() == 0.0 && y.fract() == 0.0)
        || all(|[x, y]| x.abs() <= 5.0 && y.abs() <= 4.0);
    all(|[x, y]| x.abs() <= 180.0 && y.abs() <= 90.0) && (is_stated || !is_sketch)
}
