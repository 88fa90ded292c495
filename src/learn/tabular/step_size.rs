//! The step size α of the Q update.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::basics::error::Result;
use crate::basics::saved::{StateReader, StateWriter};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum StepSize {
    Constant(f64),
    /// `scale / (t + offset)` and at most 1, where t restarts with each outer iteration.
    Harmonic {
        scale: f64,
        offset: f64,
    },
    /// `n^-power` on a pair's n-th visit. Each outer iteration begins by multiplying the counts by
    /// `memory`, so that Q can follow an estimate that has moved.
    Visits {
        power: f64,
        memory: f64,
    },
}

/// A [`StepSize`] in use. Clones share their table of powers.
#[derive(Clone, Debug)]
#[repr(u8)] // A tag of its own is quicker to read on every step than a niche.
pub(crate) enum StepSizes {
    Constant(f64),
    Harmonic { scale: f64, offset: f64, step: f64 },
    Visits { sizes: Arc<[f64]>, memory: f64, counts: Vec<u32> },
}

impl StepSizes {
    /// A pair's count stops here, which spares each step a call to `powf`.
    pub const MOST_VISITS: u32 = 1 << 16;

    pub fn new(schedule: StepSize, pairs: usize) -> Self {
        match schedule {
            StepSize::Constant(size) => Self::Constant(size),
            StepSize::Harmonic { scale, offset } => Self::Harmonic { scale, offset, step: 0.0 },
            StepSize::Visits { power, memory } => Self::Visits {
                sizes: (1..=Self::MOST_VISITS).map(|n| f64::from(n).powf(-power)).collect(),
                memory,
                counts: vec![0; pairs],
            },
        }
    }

    pub fn begin_iteration(&mut self) {
        match self {
            Self::Constant(_) => {}
            Self::Harmonic { step, .. } => *step = 0.0,
            Self::Visits { memory, counts, .. } => {
                counts.iter_mut().for_each(|count| *count = (f64::from(*count) * *memory) as u32);
            }
        }
    }

    /// The same, but no count fades below what `kept` gives for its pair.
    pub fn begin_iteration_keeping(&mut self, kept: impl Iterator<Item = u32>) {
        let Self::Visits { memory, counts, .. } = self else { return self.begin_iteration() };
        for (count, kept) in counts.iter_mut().zip(kept) {
            *count = ((f64::from(*count) * *memory) as u32).max(kept.min(*count));
        }
    }

    #[inline(always)]
    pub fn next(&mut self, pair: usize) -> f64 {
        match self {
            Self::Constant(size) => *size,
            Self::Harmonic { scale, offset, step } => {
                let size = *scale / (*step + *offset);
                *step += 1.0;
                size.min(1.0)
            }
            Self::Visits { sizes, counts, .. } => {
                let earlier = counts[pair];
                counts[pair] = (earlier + 1).min(Self::MOST_VISITS - 1);
                sizes[earlier as usize]
            }
        }
    }

    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        match self {
            Self::Constant(_) => Ok(()),
            Self::Harmonic { step, .. } => out.put("harmonic_step", step),
            Self::Visits { counts, .. } => out.put("visit_counts", counts),
        }
    }

    pub fn restore(&mut self, saved: StateReader<'_>) -> Result<()> {
        match self {
            Self::Constant(_) => {}
            Self::Harmonic { step, .. } => *step = saved.get("harmonic_step")?,
            Self::Visits { counts, .. } => *counts = saved.get("visit_counts")?,
        }
        Ok(())
    }
}
