//! Builds the Traffic game that a scenario describes.

use std::path::Path;

use super::built::BuiltGame;
use super::references::{place_nodes, read_file};
use super::traffic_spec::{DemandSpec, FlowsSpec, RoadSpec, RoadsSpec, TrafficSpec};
use super::values::Allowed;
use super::{queues, traffic_files};
use crate::basics::error::Result;
use crate::network::{Demand, Joined, Link, Network, join, read_flows};
use crate::traffic::{Roads, Traffic};

pub(super) fn build(spec: &mut TrafficSpec, folder: &Path) -> Result<BuiltGame> {
    let settings = traffic_files::settings(spec)?;
    let mut network = match &mut spec.network {
        RoadsSpec::File(path) => {
            read_file(path, folder, "game.network", |path| Network::read_with(path, &settings))?
        }
        RoadsSpec::Roads(roads) => {
            network_of(roads).map_err(|error| error.in_field("game.network"))?
        }
    };
    place_nodes(&mut network, &spec.coordinates)?;
    let mut demand = match &mut spec.demand {
        DemandSpec::File(path) => read_file(path, folder, "game.demand", |path| {
            Demand::read_with(path, &network, &settings)
        })?,
        DemandSpec::Trips(trips) => {
            let entries = trips.iter().map(|(from, to, volume)| (&*from.0, &*to.0, *volume, None));
            Demand::from_entries(entries, &network)
                .map_err(|error| error.in_field("game.demand"))?
        }
        DemandSpec::Departures(rows) => {
            let entries = rows.iter().map(|(from, to, first, last, volume)| {
                (&*from.0, &*to.0, *volume, Some([*first, *last]))
            });
            Demand::from_entries(entries, &network)
                .map_err(|error| error.in_field("game.demand"))?
        }
    };
    let reference = spec.flows.as_mut().map(|FlowsSpec::File(path)| {
        read_file(path, folder, "game.flows", |path| read_flows(path, &mut network, &settings))
    });
    let reference = reference.transpose()?;
    traffic_files::ensure_columns_found(&settings)?;
    let factor =
        spec.demand_factor.map(|factor| Allowed::POSITIVE.check("game.demand_factor", factor));
    demand.scale(factor.transpose()?).map_err(|error| error.in_field("game.demand_factor"))?;
    let Joined { network, demand, obstacles } =
        join(network, demand, &settings).map_err(|error| error.in_field("game.network"))?;
    let weights = traffic_files::weights(spec, &network)?;
    let roads = Roads::new(network, weights).map_err(|error| error.in_field("game.network"))?;
    let mut game = Traffic::new(roads, &demand, *spec.skip_unroutable.get_or_insert(false))
        .map_err(|error| traffic_files::explain(error, &obstacles).in_field("game"))?;
    game.reference = reference;
    let traffic = game.into();
    Ok(match queues::build(spec, &traffic, &demand, weights)? {
        Some(game) => BuiltGame::Queues(game.into()),
        None => BuiltGame::Traffic(traffic),
    })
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
