//! A Traffic game's network and demand, from files or as written, and what the scenario says about them.

use std::collections::BTreeMap;
use std::path::Path;

use super::references::{place_nodes, read_file};
use super::traffic_spec::{DemandSpec, Queues, RoadSpec, RoadsSpec, TrafficSpec, UnlistedTurns};
use super::values::Allowed;
use crate::basics::error::{Error, Result};
use crate::network::{Demand, Link, Network, Renames, Settings, Units};
use crate::traffic::Weights;

pub(super) fn settings(spec: &TrafficSpec) -> Result<Settings> {
    let of_files = [
        ("mode", spec.mode.is_some()),
        ("units", spec.units.is_some()),
        ("lane_capacity", spec.lane_capacity.is_some()),
        ("unlisted_turns", spec.unlisted_turns.is_some()),
    ];
    refuse_without_file(matches!(spec.network, RoadsSpec::File(_)), &of_files)?;
    let units = spec.units.as_ref().map(|units| {
        Units::named([&units.length, &units.speed, &units.time].map(Option::as_deref), "game.units")
    });
    let lane_capacity =
        spec.lane_capacity.map(|value| Allowed::POSITIVE.check("game.lane_capacity", value));
    Ok(Settings {
        units: units.transpose()?.unwrap_or_default(),
        lane_capacity: lane_capacity.transpose()?,
        centroids: spec
            .centroids
            .as_ref()
            .map(|names| names.iter().map(|name| name.0.clone()).collect()),
        through_zones: spec.through_zones,
        has_clock: spec.queues.is_some_and(|queues| queues != Queues::Off),
        allows_unlisted_turns: spec.unlisted_turns.map(|turns| turns == UnlistedTurns::Allowed),
        ..of_links(&spec.mode, &spec.columns, spec.exact_ids)?
    })
}

/// The settings that every game on a network has.
pub(super) fn of_links(
    mode: &Option<String>,
    columns: &Option<BTreeMap<String, String>>,
    exact_ids: Option<bool>,
) -> Result<Settings> {
    let pairs = columns.iter().flatten().map(|(theirs, ours)| (theirs.as_str(), ours.as_str()));
    Ok(Settings {
        mode: mode.clone(),
        columns: Renames::new(pairs).map_err(|error| error.in_field("game.columns"))?,
        has_exact_ids: exact_ids == Some(true),
        ..Settings::default()
    })
}

/// `fields` are names, each with whether it is given.
pub(super) fn refuse_without_file(has_file: bool, fields: &[(&str, bool)]) -> Result<()> {
    match fields.iter().find(|(_, is_given)| *is_given && !has_file) {
        Some((name, _)) => {
            Err(Error::input(format!("`{name}` is for a network that is read from a file"))
                .in_field(format!("game.{name}")))
        }
        None => Ok(()),
    }
}

/// Call it once every file is read.
pub(super) fn ensure_columns_found(settings: &Settings) -> Result<()> {
    let Some((theirs, ours)) = settings.columns.first_unused() else { return Ok(()) };
    Err(Error::input(format!("no table has a column `{theirs}` that can be read as `{ours}`"))
        .with_help("the file's own heading comes first, as in `{\"CAP_AM\": \"capacity\"}`")
        .in_field("game.columns"))
}

/// Fills in the weights: the files' own, or else none.
pub(super) fn weights(spec: &mut TrafficSpec, network: &Network) -> Result<Weights> {
    let stated = network.factors();
    let fill = |field, weight, stated: Option<f64>| {
        Allowed::NOT_NEGATIVE.fill(field, weight, stated.unwrap_or(0.0))
    };
    Ok(Weights {
        toll: fill("game.toll_weight", &mut spec.toll_weight, stated.toll)?,
        length: fill("game.length_weight", &mut spec.length_weight, stated.length)?,
    })
}

/// Tells a user whose trips have no route what else may be in their way.
pub(super) fn explain(error: Error, obstacles: &[String]) -> Error {
    if obstacles.is_empty() || !error.to_string().contains("no route") {
        return error;
    }
    let causes = obstacles.join("; ");
    error.with_help(format!("a link is one-way; {causes}. `skip_unroutable: true` leaves such trips out, if others remain"))
}

pub(super) fn read_network(
    spec: &mut TrafficSpec,
    folder: &Path,
    settings: &Settings,
) -> Result<Network> {
    let mut network = match &mut spec.network {
        RoadsSpec::File(path) => {
            read_file(path, folder, "game.network", |path| Network::read_with(path, settings))?
        }
        RoadsSpec::Roads(roads) => {
            network_of(roads).map_err(|error| error.in_field("game.network"))?
        }
    };
    place_nodes(&mut network, &spec.coordinates).map(|()| network)
}

pub(super) fn read_demand(
    spec: &mut DemandSpec,
    folder: &Path,
    field: &str,
    network: &Network,
    settings: &Settings,
) -> Result<Demand> {
    let written = match spec {
        DemandSpec::File(path) => {
            return read_file(path, folder, field, |path| {
                Demand::read_with(path, network, settings)
            });
        }
        DemandSpec::Trips(trips) => Demand::from_entries(
            trips.iter().map(|(from, to, volume)| (&*from.0, &*to.0, *volume, None)),
            network,
        ),
        DemandSpec::Departures(rows) => {
            let entries = rows.iter().map(|(from, to, first, last, volume)| {
                (&*from.0, &*to.0, *volume, Some([*first, *last]))
            });
            Demand::from_entries(entries, network)
        }
    };
    written.map_err(|error| error.in_field(field))
}

/// The reverse of a two-way road follows it.
fn network_of(roads: &mut [RoadSpec]) -> Result<Network> {
    let (mut pairs, mut sources) = (Vec::new(), Vec::new());
    for (index, road) in roads.iter_mut().enumerate() {
        let ends = [(&road.from, &road.to), (&road.to, &road.from)];
        for (tail, head) in
            ends.into_iter().take(1 + usize::from(*road.two_way.get_or_insert(false)))
        {
            pairs.push((tail.0.clone(), head.0.clone()));
            sources.push(index);
        }
    }
    let mut network = Network::from_pairs(&pairs)?;
    for (link, index) in network.links_mut().iter_mut().zip(sources) {
        let (road, field) =
            (&mut roads[index], |name: &str| format!("game.network.0.{index}.{name}"));
        let capacity =
            road.capacity.map(|capacity| Allowed::NOT_NEGATIVE.check(&field("capacity"), capacity));
        let positive = |name, value: Option<f64>| {
            value.map(|value| Allowed::POSITIVE.check(&field(name), value)).transpose()
        };
        *link = Link {
            lanes: positive("lanes", road.lanes)?,
            jam_density: positive("jam_density", road.jam_density)?,
            free_flow_time: Some(Allowed::NOT_NEGATIVE.check(&field("time"), road.time)?),
            capacity: Some(capacity.transpose()?.unwrap_or(f64::INFINITY)),
            b: Some(Allowed::NOT_NEGATIVE.fill(&field("b"), &mut road.b, 0.15)?),
            power: Some(Allowed::NOT_NEGATIVE.fill(&field("power"), &mut road.power, 4.0)?),
            length: Some(Allowed::NOT_NEGATIVE.fill(&field("length"), &mut road.length, 0.0)?),
            toll: Allowed::ANY.fill(&field("toll"), &mut road.toll, 0.0)?,
            ..*link
        };
    }
    Ok(network)
}
