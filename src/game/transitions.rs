//! Where the pairs of one time lead.

use crate::basics::space::StateId;

/// The next states of state-action pairs, with their probabilities.
#[derive(Clone, Debug, PartialEq)]
pub struct Transitions {
    pub(crate) starts: Vec<usize>,
    pub(crate) moves: Vec<(StateId, f64)>,
}

impl Transitions {
    pub(crate) fn new() -> Self {
        Self { starts: vec![0], moves: Vec::new() }
    }

    /// Adds the moves of the next pair. Those with probability 0 may be left out.
    pub fn push_row(&mut self, moves: impl IntoIterator<Item = (StateId, f64)>) {
        self.moves.extend(moves.into_iter().filter(|(_, chance)| *chance != 0.0));
        self.starts.push(self.moves.len());
    }

    pub(crate) fn row_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn row(&self, pair: usize) -> &[(StateId, f64)] {
        &self.moves[self.starts[pair]..self.starts[pair + 1]]
    }
}
