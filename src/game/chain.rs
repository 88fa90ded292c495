//! The Markov chain that a policy and a kernel make together.

use super::Model;
use crate::space::StateId;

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
        let mut chances = vec![0.0; model.state_count()];
        let mut touched = Vec::new();
        Self::from_rows(model.space.states().map(|state| {
            for pair in model.space.row(state) {
                for step in model.transitions(pair) {
                    let (next, chance) = (model.successors[step], policy[pair] * kernel[step]);
                    if chance > Self::NEGLIGIBLE {
                        if chances[next.index()] == 0.0 {
                            touched.push(next);
                        }
                        chances[next.index()] += chance;
                    }
                }
            }
            let row =
                touched.drain(..).map(|next| (next, std::mem::take(&mut chances[next.index()])));
            row.collect::<Vec<_>>()
        }))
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
