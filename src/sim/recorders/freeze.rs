//! What is known of the crowd since its policy was frozen.

use bevy_ecs::prelude::*;

use crate::basics::error::Result;

use crate::basics::saved::{StateReader, StateWriter};
use crate::game::Chain;
use crate::referee::{Settled, Settling};

#[derive(Resource, Debug, Default)]
pub(crate) struct Freeze {
    pub settling: Option<Settling>,
    pub settled: Option<Settled>,
    /// The census when the policy was frozen.
    pub start: Vec<f64>,
    /// The exact chain of the final policy.
    pub chain: Option<Chain>,
}

impl Freeze {
    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("settling", &self.settling)?;
        out.put("settled", &self.settled)?;
        out.put("census_at_freeze", &self.start)
    }

    pub fn restore(saved: StateReader<'_>) -> Result<Self> {
        Ok(Self {
            settling: saved.get("settling")?,
            settled: saved.get("settled")?,
            start: saved.get("census_at_freeze")?,
            chain: None,
        })
    }
}
