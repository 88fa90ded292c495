//! What is known of the crowd since its policy was frozen.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use crate::basics::error::Result;
use crate::basics::saved::{StateReader, StateWriter};
use crate::referee::{Forecast, Settled, Settling};
use crate::results::Trips;

#[derive(Resource, Default)]
pub(crate) struct Freeze {
    pub settling: Option<Settling>,
    /// What the verdict rests on. The crowd may run on for a measurement, which changes none of it.
    pub(super) settled: Option<Settled>,
    pub(super) ending: Option<Ending>,
    /// Between the last two windows before that.
    pub(super) window_gap: f64,
    /// The census when the policy was frozen.
    pub(super) start: Vec<f64>,
    pub(in crate::sim) forecast: Option<Box<dyn Forecast>>,
}

/// The world as it was when the crowd had settled.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Ending {
    pub census: Vec<f64>,
    pub trips: Trips,
}

impl Freeze {
    /// `None` unless the verdict is still waiting for the crowd.
    pub fn watched(&self) -> Option<&Settling> {
        self.settling.as_ref().filter(|_| self.settled.is_none())
    }

    pub(in crate::sim) fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("settling", &self.settling)?;
        out.put("settled", &self.settled)?;
        out.put("ending", &self.ending)?;
        out.put("window_gap", &self.window_gap)?;
        out.put("census_at_freeze", &self.start)
    }

    /// Without its forecast.
    pub(in crate::sim) fn restore(saved: StateReader<'_>) -> Result<Self> {
        Ok(Self {
            settling: saved.get("settling")?,
            settled: saved.get("settled")?,
            ending: saved.get_or_default("ending")?,
            window_gap: saved.get_or_default("window_gap")?,
            start: saved.get("census_at_freeze")?,
            forecast: None,
        })
    }
}
