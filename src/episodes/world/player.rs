//! One population's learner, on its own way through the game. It is shown only its own steps.

use std::ops::Range;

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::shared::Arena;
use crate::basics::error::Result;
use crate::basics::random::{Purpose, Stream};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, PopulationId, Space, StateId};
use crate::game::layered::{LayeredModel, Tables};
use crate::learn::episodic::{EpisodicQmi, Method, Seen};

/// A stationary game has no episodes, and so many steps take the place of one.
const STRETCH: usize = 32;
/// The share of the exploring episodes that seek.
const SEEKING: f64 = 0.3;

#[derive(Component)]
pub(super) struct Player {
    pub population: PopulationId,
    pub qmi: EpisodicQmi,
    walk: Walk,
}

#[derive(Clone, Serialize, Deserialize)]
struct Walk {
    random: Stream,
    time: usize,
    state: StateId,
    /// Of the present episode or stretch.
    steps_left: usize,
    chance_to_stray: f64,
    /// Whether it heads for what it has not tried, when it does not stray.
    seeks: bool,
    is_counted: bool,
}

/// Which of an iteration's steps to take.
#[derive(Clone)]
pub(super) struct Batch {
    pub steps: Range<u64>,
    pub steps_in_iteration: u64,
    /// The share of them that explores.
    pub exploration: f64,
}

impl Player {
    pub fn new(arena: &Arena, population: PopulationId, method: Method, seed: u64) -> Self {
        let (model, layers) = (&arena.model, &arena.model.layers);
        let rows = (0..layers.time_count())
            .flat_map(|time| model.rows_of(time * layers.population_count() + population.index()));
        let space = Space::new(rows.map(|row| model.pairs(row).len()));
        let mut random = Stream::new(seed, Purpose::Learner, population.index() as u64);
        let state = arena.draw_start(population, random.bits());
        Self {
            population,
            qmi: EpisodicQmi::new(space, layers.state_count(), method, &mut random),
            walk: Walk {
                random,
                time: 0,
                state,
                steps_left: 0,
                chance_to_stray: 0.0,
                seeks: false,
                is_counted: true,
            },
        }
    }

    pub fn play(&mut self, arena: &Arena, tables: &Tables, batch: &Batch) {
        let (model, layers, mut walk) = (&*arena.model, &arena.model.layers, self.walk.clone());
        let own_row =
            |time: usize, state: StateId| StateId::new(time * layers.state_count() + state.index());
        for step in batch.steps.clone() {
            if walk.steps_left == 0 {
                walk.set_out(arena, self.population, batch, step);
            }
            walk.steps_left -= 1;
            let (row, [for_action, for_move]) =
                (own_row(walk.time, walk.state), walk.random.two_draws());
            let action = if walk.is_counted {
                self.qmi.visit(row)
            } else if walk.random.unit() < walk.chance_to_stray {
                ActionId::new(walk.random.below(self.qmi.space.row(row).len()))
            } else if walk.seeks {
                self.qmi.seek(row, for_action)
            } else {
                self.qmi.act(row, for_action)
            };
            let pair = model.space.pair(layers.row(walk.time, self.population, walk.state), action);
            let next = layers.after(walk.time).map(|later| {
                let first = model.space.first_pairs()[walk.time * model.start.len()] as usize;
                walk.state = tables.kernels[walk.time].draw(pair - first, for_move);
                walk.time = later;
                own_row(later, walk.state)
            });
            self.qmi.learn(Seen { row, action, reward: tables.rewards[pair], next });
        }
        self.walk = walk;
    }

    /// A list by its own pairs, from one by the game's.
    pub fn own_part(&self, model: &LayeredModel, all: &[f64]) -> Vec<f64> {
        let layers = self.population.index()..model.layers.layer_count();
        let own = layers.step_by(model.layers.population_count());
        own.flat_map(|layer| &all[model.pairs_of(model.rows_of(layer))]).copied().collect()
    }

    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("walk", &self.walk)?;
        self.qmi.save(out)
    }

    pub fn restore(&mut self, saved: StateReader<'_>) -> Result<()> {
        self.walk = saved.get("walk")?;
        self.qmi.restore(saved)
    }
}

impl Walk {
    /// An episode explores or is counted, never both. A stationary walk explores early in the iteration,
    /// and then walks as long again before it is counted.
    fn set_out(&mut self, arena: &Arena, population: PopulationId, batch: &Batch, step: u64) {
        let explores;
        if arena.model.layers.horizon().is_some() {
            self.time = 0;
            self.state = arena.draw_start(population, self.random.bits());
            self.steps_left = arena.model.layers.time_count();
            explores = self.random.unit() < batch.exploration;
            self.is_counted = !explores;
        } else {
            let progress = step as f64 / batch.steps_in_iteration as f64;
            self.steps_left = STRETCH;
            explores = progress < batch.exploration / 2.0;
            self.is_counted = progress >= batch.exploration;
        }
        self.seeks = explores && self.random.unit() < SEEKING;
        // Some stray at every step, and some about once.
        self.chance_to_stray =
            if explores { (self.steps_left as f64).powf(-self.random.unit()) } else { 0.0 };
    }
}

/// One list by the game's pairs, from each player's list by its own.
pub(super) fn gather<'a, L: AsRef<[f64]>>(
    model: &LayeredModel,
    players: impl IntoIterator<Item = &'a Player>,
    own: impl Fn(&'a EpisodicQmi) -> L,
) -> Vec<f64> {
    let mut all = vec![0.0; model.space.pair_count()];
    for player in players {
        let (list, mut taken) = (own(&player.qmi), 0);
        let layers = player.population.index()..model.layers.layer_count();
        for layer in layers.step_by(model.layers.population_count()) {
            let place = &mut all[model.pairs_of(model.rows_of(layer))];
            place.copy_from_slice(&list.as_ref()[taken..taken + place.len()]);
            taken += place.len();
        }
    }
    all
}
