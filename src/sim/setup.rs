//! The checked settings that a world is built from.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::DriverFactory;
use super::kind::WorldKind;
use crate::referee::Terms;

#[derive(Resource, Clone)]
pub(crate) struct Setup {
    pub terms: Terms,
    pub origin: Arc<Origin>,
    pub kind: Arc<dyn WorldKind>,
    /// By group, in a world of tables.
    pub drivers: Vec<DriverFactory>,
    pub is_driven_from_outside: bool,
    /// Learners that have not settled run on up to here.
    pub most_iterations: u64,
    pub crowd: Crowd,
    pub measures_deviation: bool,
}

impl std::ops::Deref for Setup {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.terms
    }
}

/// The scenario that a world comes from, as its results and its checkpoints state it.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub name: String,
    /// With every default filled in.
    pub ron: String,
    /// Of the fields that were given, which no change of a default alters.
    pub given_checksum: u32,
    /// How the input was taken.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Crowd {
    pub ticks: u64,
    pub adoption: f64,
    pub settling_ticks: u64,
}

impl Setup {
    /// How many published policies can be in use at once. One vehicle in a thousand would keep a
    /// policy for longer, and adopts the newest instead.
    pub fn versions(&self) -> usize {
        let needed = (1e-3f64.ln() / (1.0 - self.crowd.adoption).ln()).ceil().max(1.0);
        needed.min(self.most_iterations as f64 + 1.0) as usize
    }
}
