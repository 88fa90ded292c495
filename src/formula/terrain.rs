//! How the states lie, as far as formulas can ask.

use super::inputs::Inputs;
use crate::basics::error::Result;

pub(crate) trait Terrain {
    fn state_count(&self) -> usize;
    /// The state with this number; `None` for a wall, or beyond the edge.
    fn locate(&self, number: i64) -> Result<Option<usize>>;
    /// The number of the state in this column and row, or of the wall there.
    fn cell(&self, x: i64, y: i64) -> i64;
    fn position(&self, state: usize) -> [usize; 2];
    fn distance(&self, from: usize, to: usize) -> usize;

    /// The columns and the rows. States that lie on no grid make one row.
    fn size(&self) -> [usize; 2] {
        [self.state_count(), 1]
    }

    /// Whether the edges of a grid join.
    fn wraps(&self) -> bool {
        false
    }

    fn inputs(&self) -> Inputs {
        Inputs { states: self.state_count(), ..Inputs::default() }
    }

    /// What formulas see as `a` for each action, in a game that may read `nu`.
    fn action_values(&self) -> &[f64] {
        &[]
    }

    /// The position of the action that has this value.
    fn find_action(&self, _value: f64) -> Option<usize> {
        None
    }
}

/// The terrain of formulas whose vocabulary has no states.
pub(crate) struct Nowhere;

#[rustfmt::skip]
impl Terrain for Nowhere {
    fn state_count(&self) -> usize { 0 }
    fn locate(&self, _: i64) -> Result<Option<usize>> { Ok(None) }
    fn cell(&self, _: i64, _: i64) -> i64 { 0 }
    fn position(&self, _: usize) -> [usize; 2] { [0, 0] }
    fn distance(&self, _: usize, _: usize) -> usize { 0 }
}
