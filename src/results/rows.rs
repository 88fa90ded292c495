//! The rows of `states.csv` and `policy.csv`.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::action_table::ActionTable;
use crate::basics::space::Space;
use crate::game::Catalogue;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StateRow {
    #[serde(with = "crate::basics::cell")]
    pub state: String,
    pub estimate: f64,
    pub crowd: f64,
    pub induced: f64,
    pub equilibrium: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PolicyRow {
    #[serde(with = "crate::basics::cell")]
    pub state: String,
    #[serde(with = "crate::basics::cell")]
    pub action: String,
    pub probability: f64,
    /// `None` for an agent that keeps no values.
    pub q: Option<f64>,
}

impl PolicyRow {
    /// `q` is empty for an agent that keeps no values.
    pub fn all(game: &dyn Catalogue, policy: &[f64], q: &[f64]) -> Vec<Self> {
        let rows = game.space().pairs().enumerate().map(|(pair, (state, action))| Self {
            state: game.state_name(state),
            action: game.action_name(state, action),
            probability: policy[pair],
            q: q.get(pair).copied(),
        });
        rows.collect()
    }
}

/// Makes the rows of tables that are too large to keep.
pub(crate) trait RowSource: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn states(&self, visit: &mut dyn FnMut(StateRow));

    /// One state's rows at a time.
    fn choices(&self, visit: &mut dyn FnMut(&[PolicyRow]));
}

#[derive(Clone)]
pub(crate) struct Rows(pub Arc<dyn RowSource>);

impl Rows {
    pub fn new(source: impl RowSource + 'static) -> Self {
        Self(Arc::new(source))
    }

    pub fn column<T>(&self, cell: impl Fn(&StateRow) -> T) -> Vec<T> {
        let mut column = Vec::new();
        self.0.states(&mut |row| column.push(cell(&row)));
        column
    }

    /// The policy and its values.
    pub fn action_tables(&self) -> [ActionTable; 2] {
        let (mut counts, mut policy, mut q) = (Vec::new(), Vec::new(), Vec::new());
        self.0.choices(&mut |rows| {
            counts.push(rows.len());
            policy.extend(rows.iter().map(|row| row.probability));
            q.extend(rows.iter().map(|row| row.q.unwrap_or(f64::NAN)));
        });
        let space = Arc::new(Space::new(counts));
        [policy, q].map(|values| ActionTable::new(&space, values))
    }
}

impl PartialEq for Rows {
    fn eq(&self, other: &Self) -> bool {
        self.column(StateRow::clone) == other.column(StateRow::clone)
            && self.action_tables() == other.action_tables()
    }
}

impl fmt::Debug for Rows {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Rows")
    }
}
