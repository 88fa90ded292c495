//! The components of a vehicle.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use crate::basics::space::Position;
use crate::game::Model;

/// A vehicle's number, which keys its random draws. Learners come first.
#[derive(
    Component,
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    serde::Serialize,
    serde::Deserialize,
)]
#[repr(transparent)]
pub struct Vehicle(pub(crate) u32);

impl Vehicle {
    /// Its number, counted from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A follower's position and the version of the policy that it follows: `version * positions + position`.
/// One word keeps the step to a single table lookup.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[repr(transparent)]
pub(crate) struct VersionedPosition(pub u32);

// SAFETY: it is a transparent `u32`, and any value is valid.
unsafe impl bytemuck::TransparentWrapper<u32> for VersionedPosition {}

impl VersionedPosition {
    pub fn position(self, model: &Model) -> Position {
        let positions = model.motion().state_count() as u32;
        Position(if self.0 < positions { self.0 } else { self.0 % positions })
    }
}

/// The first few followers also carry this, so that a replay can show them.
#[derive(Component)]
pub(crate) struct Sampled;
