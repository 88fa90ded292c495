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
        let mut chain = Self { row_starts: vec![0], entries: Vec::new() };
        // By state: where it was last entered, which may be in an earlier row.
        let mut entry_of = vec![usize::MAX; model.state_count()];
        for state in model.space.states() {
            let row_start = chain.entries.len();
            for pair in model.space.row(state) {
                for step in model.transitions(pair) {
                    let (next, chance) = (model.successors[step], policy[pair] * kernel[step]);
                    let entry = &mut entry_of[next.index()];
                    if (row_start..chain.entries.len()).contains(entry) {
                        chain.entries[*entry].1 += chance;
                    } else if chance > Self::NEGLIGIBLE {
                        *entry = chain.entries.len();
                        chain.entries.push((next, chance));
                    }
                }
            }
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
