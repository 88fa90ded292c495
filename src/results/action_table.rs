//! A policy or a Q table.

use std::sync::Arc;

use crate::basics::space::{ActionId, Space, StateId};

/// A number for every legal action of every state.
#[derive(Clone, Debug, PartialEq)]
pub struct ActionTable {
    space: Arc<Space>,
    values: Vec<f64>,
}

impl ActionTable {
    pub(crate) fn new(space: &Arc<Space>, values: Vec<f64>) -> Self {
        Self { space: Arc::clone(space), values }
    }

    /// How many states there are.
    pub fn state_count(&self) -> usize {
        self.space.state_count()
    }

    /// The numbers of the actions that are legal in `state`.
    ///
    /// # Panics
    ///
    /// If the game has no such state.
    pub fn row(&self, state: StateId) -> &[f64] {
        &self.values[self.space.row(state)]
    }

    /// Every state's row, in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.space.states().map(|state| self.row(state))
    }

    /// One number, or `None` if the action is not legal there.
    pub fn get(&self, state: StateId, action: ActionId) -> Option<f64> {
        let row = (state.index() < self.state_count()).then(|| self.row(state))?;
        row.get(action.index()).copied()
    }

    /// All rows, one after another, as in `policy.csv`.
    pub fn as_slice(&self) -> &[f64] {
        &self.values
    }
}
