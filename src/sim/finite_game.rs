//! What the deviation check asks of a kind of game. See [`probe_deviation`](super::recorders::probe_deviation).

use std::collections::BTreeMap;

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use crate::basics::error::Result;
use crate::basics::space::StateId;

pub(crate) const SAMPLES_PER_STRETCH: u64 = 256;

/// The decision problem of one vehicle in the real crowd, with itself counted in the census.
pub(crate) trait FiniteGame: Send + Sync {
    /// With a horizon, each tick is a sample, and this is a whole number of episodes.
    fn samples_per_stretch(&self, _vehicles: u64) -> u64 {
        SAMPLES_PER_STRETCH
    }

    /// Adds what the present census would pay that vehicle, if it is of this group, and how it would move it.
    fn sample(&self, world: &World, group: usize, sums: &mut Sums) -> Result<()>;

    /// The best deviation against the mean of `sums`, in any form.
    fn fit(&self, world: &World, sums: &Sums) -> Result<Vec<f64>>;

    /// By population, for some or all of the group's learners: what `deviation` gains over the
    /// learner's own final policy, against the mean of `sums`.
    fn nash_gaps(
        &self,
        _: &World,
        _group: usize,
        _: &Sums,
        _deviation: &[f64],
        _settled: &[f64],
    ) -> Result<Vec<Vec<f64>>> {
        Ok(Vec::new())
    }

    /// Whether those gaps rest on no sample, so that their mean is the group's gain.
    fn is_exact(&self) -> bool {
        false
    }

    /// By population: what `deviation` gains over the group's policy against the mean of `sums`.
    /// It is
    /// empty if that policy is not known. `settled` is the crowd's mean census.
    fn gain(
        &self,
        world: &World,
        group: usize,
        sums: Sums,
        deviation: &[f64],
        settled: &[f64],
    ) -> Result<Vec<f64>>;
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sums {
    pub samples: u64,
    pub rewards: Vec<f64>,
    /// By transition, where they are always the same ones. Empty if motion does not read the crowd.
    pub kernel: Vec<f64>,
    /// By pair and next state, where they are not. Saved apart, as format 1 had none.
    #[serde(skip)]
    pub moves: BTreeMap<(usize, StateId), f64>,
}
