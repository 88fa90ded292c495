//! Builds the game that a scenario describes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::defaults::Defaults;
use super::ron_text::suggest;
use super::spec::{GameSpec, NetworkSpec, Positions, RingSpec, RoutingSpec, Spec};
use super::values::{Allowed, Name, count};
use super::{ScenarioBuilder, built_in, ron_text};
use crate::error::{Error, Result};
use crate::game::{Detailed, Foreign, Ring, Routing};
use crate::limits;
use crate::network::{Network, NodeId};

pub(super) fn build(
    spec: &mut GameSpec,
    source: &ScenarioBuilder,
) -> Result<(Arc<dyn Detailed>, Defaults)> {
    match spec {
        GameSpec::Ring(spec) => ring(spec),
        GameSpec::Routing(spec) => routing(spec, &source.folder),
        GameSpec::Traffic(spec) => super::traffic::build(spec, &source.folder),
        GameSpec::Custom(spec) => super::custom::build(spec, source),
        GameSpec::Rust(name) => {
            let game = registered(&source.extensions.games, name, "game", "game")?;
            let defaults = Defaults::unfamiliar(game.state_count());
            Ok((Arc::new(Foreign { name: name.clone(), game }), defaults))
        }
    }
}

/// Looks up what `Rust(name)` refers to. `method` is the builder's method that supplies it.
pub(super) fn registered<T: Clone>(
    known: &BTreeMap<String, T>,
    name: &str,
    field: &str,
    method: &str,
) -> Result<T> {
    known.get(name).cloned().ok_or_else(|| {
        let help = match known.is_empty() {
            true => format!(
                "run this scenario from a Rust program that calls `ScenarioBuilder::{method}`"
            ),
            false => suggest(name, &known.keys().collect::<Vec<_>>()),
        };
        Error::input(format!("no Rust code is registered as `{name}`"))
            .with_help(help)
            .in_field(field)
    })
}

fn ring(spec: &mut RingSpec) -> Result<(Arc<dyn Detailed>, Defaults)> {
    let cells = count("game.cells", &mut spec.cells, 50, 2, limits::STATES)?;
    let speeds = count("game.speeds", &mut spec.speeds, 50, 2, limits::PAIRS)?;
    limits::PAIRS.admit(cells * speeds).map_err(|error| error.in_field("game"))?;
    let offset = Allowed::ANY.fill("game.stimulus_offset", &mut spec.stimulus_offset, 1.0)?;
    let slowdown = Allowed::NOT_NEGATIVE.fill("game.slowdown", &mut spec.slowdown, 0.0)?;
    let is_continuous = *spec.positions.get_or_insert(Positions::Cells) == Positions::Continuous;
    if is_continuous {
        if slowdown > 0.0 {
            let message = "`slowdown` scales the chance of crossing into the next cell, so it needs `positions: Cells`";
            return Err(Error::input(message).in_field("game.slowdown"));
        }
        limits::PAIRS
            .admit(cells * speeds * speeds)
            .map_err(|error| error.in_field("game.positions"))?;
    }
    let stimulus = match &spec.stimulus {
        Some(formula) => super::custom::stimulus(formula, cells as usize, offset)?,
        None => Ring::paper_stimulus(cells as usize, offset),
    };
    let ring = Ring { stimulus, speeds: speeds as usize, slowdown, is_continuous };
    Ok((Arc::new(ring), Defaults::ring(cells as usize, speeds as usize, slowdown > 0.0)))
}

fn routing(spec: &mut RoutingSpec, folder: &Path) -> Result<(Arc<dyn Detailed>, Defaults)> {
    let congestion = Allowed::NOT_NEGATIVE.fill("game.congestion", &mut spec.congestion, 1e5)?;
    let arrival_reward =
        Allowed::ANY.fill("game.arrival_reward", &mut spec.arrival_reward, 10.0)?;
    let mut network = match &mut spec.network {
        NetworkSpec::File(path) => read_file(path, folder, "game.network", Network::read)?,
        NetworkSpec::BuiltIn(name) => {
            let shipped = built_in_routing(name).map_err(|error| error.in_field("game.network"))?;
            spec.network = shipped.network;
            if spec.coordinates.is_empty() {
                spec.coordinates = shipped.coordinates;
            }
            return routing(spec, folder);
        }
        NetworkSpec::Links(links) => {
            let pairs: Vec<_> =
                links.iter().map(|(tail, head)| (tail.0.clone(), head.0.clone())).collect();
            Network::from_pairs(&pairs).map_err(|error| error.in_field("game.network"))?
        }
    };
    place_nodes(&mut network, &spec.coordinates)?;
    let ends = [
        node(&network, &spec.origin, "game.origin")?,
        node(&network, &spec.destination, "game.destination")?,
    ];
    let game = Routing::new(Arc::new(network), ends, congestion, arrival_reward)?;
    let defaults = Defaults::routing(game.usable_count(), congestion, arrival_reward);
    Ok((Arc::new(game), defaults))
}

fn built_in_routing(name: &str) -> Result<RoutingSpec> {
    match ron_text::read::<Spec>(name, built_in::SCENARIOS.find(name)?.text)?.game {
        GameSpec::Routing(spec) => Ok(spec),
        _ => Err(Error::input(format!("`{name}` is not a Routing scenario"))
            .with_help("try `BuiltIn(\"sioux-falls\")`")),
    }
}

/// Makes the path absolute too, so that the filled-in scenario runs from any folder.
pub(super) fn read_file<T>(
    path: &mut PathBuf,
    folder: &Path,
    field: &str,
    read: impl FnOnce(&Path) -> Result<T>,
) -> Result<T> {
    let mut shown = folder.join(&*path);
    if !shown.exists() {
        let from_windows = folder.join(path.to_string_lossy().replace('\\', "/"));
        shown = if from_windows.exists() { from_windows } else { shown };
    }
    *path = shown.canonicalize().map_err(|cause| {
        Error::input(format!("cannot open {}: {cause}", shown.display()))
            .with_help("a path is relative to the scenario's own folder")
            .in_field(field)
    })?;
    read(&shown)
}

fn node(network: &Network, Name(name): &Name, field: &str) -> Result<NodeId> {
    network.find_node(name).ok_or_else(|| {
        let names: Vec<&str> =
            (0..network.node_count()).map(|node| network.node_name(NodeId::new(node))).collect();
        Error::input(format!("the network has no node `{name}`"))
            .with_help(suggest(name, &names))
            .in_field(field)
    })
}

pub(super) fn place_nodes(network: &mut Network, given: &[(Name, f64, f64)]) -> Result<()> {
    if given.is_empty() {
        return Ok(());
    }
    let mut places = vec![None; network.node_count()];
    for (index, (name, x, y)) in given.iter().enumerate() {
        let field = format!("game.coordinates.{index}");
        let place = [Allowed::ANY.check(&field, *x)?, Allowed::ANY.check(&field, *y)?];
        places[node(network, name, &field)?.index()] = Some(place);
    }
    if let Some(missing) = places.iter().position(Option::is_none) {
        let name = network.node_name(NodeId::new(missing));
        return Err(
            Error::input(format!("node `{name}` has no coordinates")).in_field("game.coordinates")
        );
    }
    network.set_coordinates(places.into_iter().flatten().collect());
    Ok(())
}
