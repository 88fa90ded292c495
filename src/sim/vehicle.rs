//! The components of a vehicle.

use std::ops::Range;

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use crate::basics::space::{PopulationId, StateId};

/// A vehicle's number, which keys its random draws. Learners come first.
#[derive(
    Component, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[repr(transparent)]
pub struct Vehicle(pub(crate) u32);

impl Vehicle {
    /// Its number, counted from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Tags a vehicle that learns with `method: ActorCritic` or `method: Commuter`. It has no
/// [`Learner`](crate::Learner), as its memory is far smaller than that.
#[derive(Component, Clone, Copy, Debug)]
pub struct Player {
    group: u8,
    population: u8,
}

impl Player {
    pub(crate) fn new(group: usize, population: PopulationId) -> Self {
        Self { group: group as u8, population: population.0 as u8 }
    }

    /// 0 for the scenario's `learner`, and from 1 for its `rivals`.
    #[inline]
    pub fn group(self) -> usize {
        self.group.into()
    }

    /// The population that it belongs to; the first in a game that has only one.
    #[inline]
    pub fn population(self) -> PopulationId {
        PopulationId(self.population.into())
    }
}

/// A follower's position and the version of the policy that it follows: `version * positions + position`.
/// One word keeps the step to a single table lookup. A learner that has one has a *place in the
/// crowd*: it is counted there, and after training it only follows.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[repr(transparent)]
pub(crate) struct VersionedPosition(pub u32);

// SAFETY: it is a transparent `u32`, and any value is valid.
unsafe impl bytemuck::TransparentWrapper<u32> for VersionedPosition {}

/// How a crowd's [`VersionedPosition`]s are read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PositionCode {
    /// Those of one version.
    pub positions: u32,
    /// So many positions make one census position.
    pub resolution: u32,
    /// The census position of position 0: in an episode, the first row of the present time.
    pub first: u32,
}

impl PositionCode {
    pub fn new(positions: usize) -> Self {
        Self { positions: positions as u32, resolution: 1, first: 0 }
    }

    #[inline]
    pub fn position(self, VersionedPosition(word): VersionedPosition) -> u32 {
        if word < self.positions { word } else { word % self.positions }
    }

    #[inline]
    pub fn census_position(self, at: VersionedPosition) -> StateId {
        StateId(self.first + self.position(at) / self.resolution)
    }

    /// The census positions that the crowd can be at now.
    pub fn present(self) -> Range<usize> {
        self.first as usize..(self.first + self.positions / self.resolution) as usize
    }
}

/// A few followers also carry this, so that a replay can show them.
#[derive(Component)]
pub(crate) struct Sampled;
