//! The charts of a game with a horizon or several populations: a section for each population.

use std::sync::Arc;

use super::over_time::Episode;
use super::{groups, learning, policy, population};
use crate::basics::space::{PopulationId, Space, StateId};
use crate::game::{Layers, Shape};
use crate::report::chart::Panel;
use crate::report::map_positions::MapPositions;
use crate::report::page::Section;
use crate::report::replay;
use crate::results::{Record, Replay, Scene};

/// `shape` is that of one layer's states.
pub(super) fn sections(record: &Record, layers: &Layers, shape: &Shape) -> Vec<Section> {
    let (mut crowds, mut policies) = (Vec::new(), Vec::new());
    for population in layers.populations() {
        let name = layers.population_names().get(population.index());
        let section = |heading: &str, mut panels: Vec<Panel>| {
            let suffix = name.map(|name| format!(": {name}")).unwrap_or_default();
            panels.iter_mut().for_each(|panel| panel.name += &suffix);
            Section { panels, ..Section::new(&format!("{heading}{suffix}")) }
        };
        let first = first_layer(record, layers, population, shape);
        let positions = MapPositions::new(&first);
        if layers.time_count() == 1 {
            crowds.push(section("Where the vehicles are", population::panels(&first, &positions)));
            policies.push(section("How the vehicles move", policy::panels(&first, &positions)));
            continue;
        }
        let episode = Episode { record, layers, population, positions: &positions };
        crowds.push(section("The population over time", episode.panels()));
        policies.push(match episode.policy() {
            Some(panel) => section("How the vehicles move", vec![panel]),
            None => section("How the vehicles move at time 0", policy::panels(&first, &positions)),
        });
    }
    let learning =
        Section { panels: learning::panels(record), ..Section::new("How the learner got there") };
    let charts = crowds.into_iter().chain([learning]).chain(policies);
    // The replay shows all populations together, on the game's own states.
    let first = first_layer(record, layers, PopulationId::new(0), shape);
    let player = replay::player(
        &record.scene.replay.clips,
        &MapPositions::new(&first),
        &record.summary.findings,
    );
    let replay =
        player.map(|player| Section { player: Some(player), ..Section::new("The crowd, moving") });
    replay
        .into_iter()
        .chain(charts.filter(|section| !section.panels.is_empty()))
        .chain(groups::section(record))
        .collect()
}

/// One population at time 0, as if it were the whole of a stationary game.
fn first_layer(
    record: &Record,
    layers: &Layers,
    population: PopulationId,
    shape: &Shape,
) -> Record {
    let first = layers.row(0, population, StateId::new(0)).index();
    let rows = first..first + layers.state_count();
    let pairs = || rows.clone().map(|row| record.space.row(StateId::new(row)));
    Record {
        summary: record.summary.clone(),
        states: record.states[rows.clone()].to_vec(),
        policy: pairs().flat_map(|pairs| &record.policy[pairs]).cloned().collect(),
        space: Arc::new(Space::new(pairs().map(|pairs| pairs.len()))),
        rows: None,
        sparse_policy: None,
        rival_policies: Vec::new(),
        history: Vec::new(),
        groups: Vec::new(),
        links: Vec::new(),
        trips: Vec::new(),
        day: None,
        scene: Scene::new(shape.clone(), Replay::default()),
        scenario: String::new(),
    }
}
