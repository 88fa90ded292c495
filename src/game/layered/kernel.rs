//! The checked transitions of one time, and draws from them.

use std::sync::OnceLock;

use crate::basics::random::alias::{self, Builder, Slot};
use crate::basics::space::StateId;
use crate::game::Transitions;

#[derive(Debug)]
pub(crate) struct LayerKernel {
    pub table: Transitions,
    /// Built at the first draw, since the referee needs none.
    slots: OnceLock<Vec<Slot>>,
}

impl LayerKernel {
    pub fn new(table: Transitions) -> Self {
        Self { table, slots: OnceLock::new() }
    }

    /// `pair` is counted from the first of its time.
    #[inline]
    pub fn draw(&self, pair: usize, bits: u32) -> StateId {
        let (slots, starts) = (self.slots.get_or_init(|| self.alias_tables()), &self.table.starts);
        StateId(alias::sample(&slots[starts[pair]..starts[pair + 1]], bits))
    }

    fn alias_tables(&self) -> Vec<Slot> {
        let mut slots = vec![Slot::default(); self.table.moves.len()];
        let chances: Vec<f64> =
            self.table.moves.iter().map(|(_, chance)| chance.max(0.0)).collect();
        let mut builder = Builder::default();
        for ends in self.table.starts.windows(2) {
            let label = |outcome: usize| self.table.moves[ends[0] + outcome].0.0;
            builder.build(&chances[ends[0]..ends[1]], label, &mut slots[ends[0]..ends[1]]);
        }
        slots
    }
}
