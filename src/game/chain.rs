//! The Markov chain that a policy and a kernel make together.

use super::Model;
use crate::basics::space::StateId;

/// A sparse transition matrix. A row lists each next state once, and only if it is possible.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    row_starts: Vec<usize>,
    entries: Vec<(StateId, f64)>,
}

impl Chain {
    /// Below this a move never happens, and dividing by its probability could overflow.
    const NEGLIGIBLE: f64 = 1e-100;

    pub fn fold(model: &Model, kernel: &[f64], policy: &[f64]) -> Self {
        let rows = model.space.states().map(|state| {
            model.space.row(state).flat_map(|pair| {
                model
                    .transitions(pair)
                    .map(move |step| (model.successors[step], policy[pair] * kernel[step]))
            })
        });
        Self::merging(model.state_count(), rows)
    }

    /// From rows that may list a next state several times. There are `targets` next states in all.
    pub fn merging(
        targets: usize,
        rows: impl Iterator<Item = impl Iterator<Item = (StateId, f64)>>,
    ) -> Self {
        let mut chain = Self { row_starts: vec![0], entries: Vec::new() };
        // By next state: where it was last entered, which may be in an earlier row.
        let mut entry_of = vec![usize::MAX; targets];
        for row in rows {
            let row_start = chain.entries.len();
            row.for_each(|(next, chance)| {
                let entry = &mut entry_of[next.index()];
                if (row_start..chain.entries.len()).contains(entry) {
                    chain.entries[*entry].1 += chance;
                } else if chance > Self::NEGLIGIBLE {
                    *entry = chain.entries.len();
                    chain.entries.push((next, chance));
                }
            });
            chain.row_starts.push(chain.entries.len());
        }
        chain
    }

    pub fn from_rows(rows: impl IntoIterator<Item = Vec<(StateId, f64)>>) -> Self {
        let mut chain = Self { row_starts: vec![0], entries: Vec::new() };
        for row in rows {
            chain.entries.extend(row);
            chain.row_starts.push(chain.entries.len());
        }
        chain
    }

    pub fn state_count(&self) -> usize {
        self.row_starts.len() - 1
    }

    pub fn row(&self, state: StateId) -> &[(StateId, f64)] {
        &self.entries[self.row_starts[state.index()]..self.row_starts[state.index() + 1]]
    }

    pub fn rows(&self) -> impl Iterator<Item = (StateId, &[(StateId, f64)])> {
        (0..self.state_count()).map(StateId::new).map(|state| (state, self.row(state)))
    }

    /// The distribution one tick after `now`.
    pub fn advance(&self, now: &[f64]) -> Vec<f64> {
        let mut later = vec![0.0; now.len()];
        for ((_, row), mass) in self.rows().zip(now) {
            for (next, chance) in row {
                later[next.index()] += mass * chance;
            }
        }
        later
    }
}
