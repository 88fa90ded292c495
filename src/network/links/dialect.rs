//! Tells which program wrote a link table, since that settles what its headings leave open.

use crate::network::key::key;
use crate::network::parts::Format;
use crate::network::table::Table;
use crate::network::unit::KILOMETRE;
use crate::network::units::Units;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    Tntp,
    Gmns,
    GmnsPlus,
    /// Before its version 1, which changed the meaning of `capacity`.
    EarlyOsm2gmns,
    Osm2gmns,
    Osmnx,
    Aequilibrae,
    Uxsim,
    Plain,
}

impl Dialect {
    pub(super) fn of(table: &Table, format: Format) -> Self {
        let keys: Vec<String> = table.header.iter().map(|cell| key(&cell.text)).collect();
        let has = |name: &str| keys.iter().any(|key| key == name);
        let has_any = |names: &[&str]| names.iter().any(|name| has(name));
        match format {
            Format::Tntp => Self::Tntp,
            Format::Gmns
                if has("osmwayid") && has_any(&["linktypename", "frombiway", "islink"]) =>
            {
                Self::EarlyOsm2gmns
            }
            Format::Gmns if has("osmwayid") && has_any(&["facilitytype", "facilityt"]) => {
                Self::Osm2gmns
            }
            Format::Gmns if has("osmwayid") => Self::EarlyOsm2gmns,
            Format::Gmns if has("vdflengthmi") && has("length") => Self::GmnsPlus,
            Format::Gmns => Self::Gmns,
            _ if uxsim_speed(table).is_some() => Self::Uxsim,
            _ if has("anode") && has("modes") && has("distance") => Self::Aequilibrae,
            _ if has("osmid") && has_any(&["u", "source"])
                || has("oneway") && has("reversed")
                || has("u") && has("oneway") && has_any(&["key", "highway", "speedkph"])
                || has("u") && has("key") && has_any(&["highway", "speedkph"]) =>
            {
                Self::Osmnx
            }
            _ => Self::Plain,
        }
    }

    pub(super) fn is_gmns(self) -> bool {
        matches!(self, Self::Gmns | Self::GmnsPlus | Self::EarlyOsm2gmns | Self::Osm2gmns)
    }

    /// The program's name, and the units that it writes.
    pub(super) fn units(self) -> Option<(&'static str, Units)> {
        let name = match self {
            Self::GmnsPlus => "GMNS Plus",
            Self::EarlyOsm2gmns | Self::Osm2gmns => "osm2gmns",
            Self::Osmnx => "OSMnx",
            Self::Aequilibrae => "AequilibraE",
            Self::Uxsim => {
                let metres_a_second = Some(3600.0);
                return Some((
                    "UXsim",
                    Units { length: Some(1.0), speed: metres_a_second, time: None },
                ));
            }
            Self::Tntp | Self::Gmns | Self::Plain => return None,
        };
        Some((name, Units { length: Some(1.0), speed: Some(KILOMETRE), time: None }))
    }
}

/// The column `u`, if this is UXsim's table. There it is the free speed, and elsewhere a node.
pub(super) fn uxsim_speed(table: &Table) -> Option<usize> {
    let place = |name: &str| {
        let is_it = |&index: &usize| {
            key(&table.header[index].text) == name && !table.headings[index].is_mapped
        };
        (0..table.header.len()).find(is_it)
    };
    place("start").and(place("end")).and(place("kappa")).and(place("u"))
}

/// The numbers in an OpenStreetMap tag such as `2;3`, `['2', '3']` or `30 mph`, each with the
/// letters after it.
pub(super) fn tag_numbers(tag: &str) -> impl Iterator<Item = (f64, &str)> {
    tag.split([',', ';', '|']).filter_map(|part| {
        let part = part.trim_matches([' ', '[', ']', '\'', '"']);
        let digits = part.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(part.len());
        let number: f64 = part[..digits].parse().ok()?;
        number.is_finite().then(|| (number, part[digits..].trim()))
    })
}
