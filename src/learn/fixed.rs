//! A policy that does not change, drawn from in constant time.

use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::random::alias::{self, Builder, Slot};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Space, StateId};

#[derive(Clone, Debug, Default)]
pub(crate) struct FixedPolicy {
    /// By pair. Empty if it came from a checkpoint of format 1, which kept only the slots.
    chances: Vec<f64>,
    slots: Vec<Slot>,
}

impl FixedPolicy {
    pub fn new(space: &Space, chances: Vec<f64>) -> Self {
        let (mut slots, mut builder) = (vec![Slot::default(); chances.len()], Builder::default());
        for row in space.states().map(|state| space.row(state)) {
            builder.build(&chances[row.clone()], |action| action as u32, &mut slots[row]);
        }
        Self { chances, slots }
    }

    pub fn chances(&self) -> &[f64] {
        &self.chances
    }

    #[inline(always)]
    pub fn draw(&self, space: &Space, state: StateId, random: &mut Stream) -> ActionId {
        ActionId(alias::sample(&self.slots[space.row(state)], random.bits()))
    }

    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        match self.chances.is_empty() {
            true => out.put("alias_table", &self.slots),
            false => out.put("chances", &self.chances),
        }
    }

    pub fn restore(space: &Space, saved: StateReader<'_>) -> Result<Self> {
        Ok(match saved.has("chances") {
            true => Self::new(space, saved.get("chances")?),
            false => Self { chances: Vec::new(), slots: saved.get("alias_table")? },
        })
    }
}
