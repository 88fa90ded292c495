//! Builds the game that a scenario describes.

use std::path::Path;
use std::sync::Arc;

use super::built::BuiltGame;
use super::defaults::Defaults;
use super::references::{node, place_nodes, read_file, registered};
use super::source::ScenarioSource;
use super::spec::{GameSpec, NetworkSpec, Positions, RingSpec, RoutingSpec, Spec};
use super::values::{Allowed, count};
use super::{built_in, ron_text, traffic_files};
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::game::layered::{ForeignLayers, LayeredModel};
use crate::game::{Foreign, Ring, Routing};
use crate::network::{Network, Settings};

/// `dispersion` is that of a softmax policy.
pub(super) fn build(
    spec: &mut GameSpec,
    source: &ScenarioSource,
    dispersion: Option<f64>,
) -> Result<BuiltGame> {
    match spec {
        GameSpec::Ring(spec) => ring(spec),
        GameSpec::Routing(spec) => routing(spec, &source.folder),
        GameSpec::Traffic(spec) => super::traffic::build(spec, &source.folder, dispersion),
        GameSpec::Custom(spec) => super::custom::build(spec, source),
        GameSpec::Rust(name) => {
            let game =
                registered(&source.extensions.games, name, "game", "`ScenarioBuilder::game`")?;
            if ForeignLayers::is_needed(&*game) {
                let rules =
                    ForeignLayers::new(name, game).map_err(|error| error.in_field("game"))?;
                return Ok(BuiltGame::Layered(LayeredModel::new(Box::new(rules))?.into()));
            }
            let game = Foreign { name: name.clone(), game };
            let defaults = match source.extensions.game_gives_tables {
                true => super::custom::measured_defaults(&game),
                false => Defaults::unfamiliar(game.game.state_count()),
            };
            Ok(BuiltGame::new(game, defaults))
        }
    }
}

fn ring(spec: &mut RingSpec) -> Result<BuiltGame> {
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
    Ok(BuiltGame::new(ring, Defaults::ring(cells as usize, speeds as usize, slowdown > 0.0)))
}

fn routing(spec: &mut RoutingSpec, folder: &Path) -> Result<BuiltGame> {
    let congestion = Allowed::NOT_NEGATIVE.fill("game.congestion", &mut spec.congestion, 1e5)?;
    let arrival_reward =
        Allowed::ANY.fill("game.arrival_reward", &mut spec.arrival_reward, 10.0)?;
    let has_file = matches!(spec.network, NetworkSpec::File(_));
    traffic_files::refuse_without_file(has_file, &[("mode", spec.mode.is_some())])?;
    let settings = traffic_files::of_links(&spec.mode, &spec.columns, spec.exact_ids)?;
    let settings = Settings { wants_only_links: true, ..settings };
    let mut network = match &mut spec.network {
        NetworkSpec::File(path) => {
            read_file(path, folder, "game.network", |path| Network::read_with(path, &settings))?
        }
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
    traffic_files::ensure_columns_found(&settings)?;
    place_nodes(&mut network, &spec.coordinates)?;
    let ends = [
        node(&network, &spec.origin, "game.origin")?,
        node(&network, &spec.destination, "game.destination")?,
    ];
    let game = Routing::new(Arc::new(network), ends, congestion, arrival_reward)?;
    let defaults = Defaults::routing(game.usable_count(), congestion, arrival_reward);
    Ok(BuiltGame::new(game, defaults))
}

fn built_in_routing(name: &str) -> Result<RoutingSpec> {
    match ron_text::read::<Spec>(name, built_in::SCENARIOS.find(name)?.text)?.game {
        GameSpec::Routing(spec) => Ok(spec),
        _ => Err(Error::input(format!("`{name}` is not a Routing scenario"))
            .with_help("try `BuiltIn(\"sioux-falls\")`")),
    }
}
