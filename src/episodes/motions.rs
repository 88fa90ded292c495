//! The published policies of a layered game, folded for the crowd's kernels one time at a time.
//!
//! A position here is a row, counted from the first of its time.

use std::sync::Arc;

use crate::basics::space::StateId;
use crate::game::Chain;
use crate::game::layered::{LayerKernel, LayeredModel};
use crate::sim::{Motion, Versions};

pub(super) struct Motions {
    model: Arc<LayeredModel>,
    pub policies: Versions<Vec<f64>>,
    /// The most pairs that any time has.
    pub most_pairs: usize,
    /// By time. Each is built when it is first needed, and kept until a policy or a kernel changes.
    choices: Vec<Option<Motion>>,
    moves: Vec<Option<Motion>>,
    /// From a population to its first row.
    pub starts: Motion,
}

impl Motions {
    pub fn new(model: &Arc<LayeredModel>, policies: Versions<Vec<f64>>) -> Self {
        let layers = &model.layers;
        let start_of = |population: usize| {
            model.rows_of(population).map(|row| (StateId::new(row), model.start[row]))
        };
        let rows = model.start.len();
        let starts = Chain::merging(rows, (0..layers.population_count()).map(start_of));
        Self {
            model: Arc::clone(model),
            most_pairs: (0..layers.time_count())
                .map(|time| model.pairs_at(time).len())
                .max()
                .unwrap_or(0),
            choices: vec![None; layers.time_count()],
            moves: vec![None; layers.time_count()],
            starts: Motion::between(
                &vec![starts; policies.all.len()],
                layers.population_count(),
                rows,
            ),
            policies,
        }
    }

    /// Returns the version that now holds `policy`.
    pub fn publish(&mut self, policy: &[f64]) -> usize {
        self.policies.renew().copy_from_slice(policy);
        self.choices.fill(None);
        if !self.model.rules.reads_actions() {
            self.moves.fill(None);
        }
        self.policies.newest
    }

    /// From a row to a pair, counted from the first of `time`.
    pub fn choice(&mut self, time: usize) -> &Motion {
        let model = &*self.model;
        self.choices[time].get_or_insert_with(|| {
            let first = model.pairs_at(time).start;
            let chains = self.policies.all.iter().map(|policy| {
                let choices =
                    |row| model.pairs(row).map(|pair| (StateId::new(pair - first), policy[pair]));
                Chain::merging(self.most_pairs, model.rows_at(time).map(choices))
            });
            Motion::between(&chains.collect::<Vec<_>>(), model.start.len(), self.most_pairs)
        })
    }

    /// To a row of the next time: from a pair if the game reads ν, and otherwise straight from a row.
    pub fn step(&mut self, time: usize, kernel: &LayerKernel) -> &Motion {
        let model = &*self.model;
        // A kernel that reads the crowd is never the same twice, so one place serves all times.
        let is_fixed = !model.rules.motion_reads_population();
        let kept = &mut self.moves[if is_fixed { time } else { 0 }];
        kept.take_if(|_| !is_fixed);
        kept.get_or_insert_with(|| {
            let rows = model.start.len();
            let states = model.layers.state_count();
            let first = model.pairs_at(time).start;
            let moves = |row: usize, pair: usize, share: f64| {
                let layer = row % rows / states * states;
                let moves = kernel.table.row(pair - first).iter();
                moves
                    .map(move |(next, chance)| (StateId::new(layer + next.index()), share * chance))
            };
            if model.rules.reads_actions() {
                let pairs = model
                    .rows_at(time)
                    .flat_map(|row| model.pairs(row).map(move |pair| moves(row, pair, 1.0)));
                let chains = vec![Chain::merging(rows, pairs); self.policies.all.len()];
                return Motion::between(&chains, self.most_pairs, rows);
            }
            let chains = self.policies.all.iter().map(|policy| {
                let of_row =
                    |row| model.pairs(row).flat_map(move |pair| moves(row, pair, policy[pair]));
                Chain::merging(rows, model.rows_at(time).map(of_row))
            });
            Motion::new(&chains.collect::<Vec<_>>())
        })
    }
}
