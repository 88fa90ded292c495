//! The latest published policies, and their adoption by the followers.

use bevy_ecs::prelude::*;

use crate::basics::error::Result;
use crate::basics::random::keyed::TickKey;
use crate::basics::saved::{StateReader, StateWriter};
use crate::sim::entities::misfit;
use crate::sim::vehicle::{Player, PositionCode, Vehicle, VersionedPosition};

/// A new policy replaces the oldest.
#[derive(Debug)]
pub(crate) struct Versions<P> {
    pub all: Vec<P>,
    pub newest: usize,
}

impl<P: Clone> Versions<P> {
    pub fn new(untrained: P, count: usize) -> Self {
        Self { all: vec![untrained; count], newest: 0 }
    }

    /// Makes room for a new one, and gives it out to be filled in.
    pub fn renew(&mut self) -> &mut P {
        self.newest = (self.newest + 1) % self.all.len();
        &mut self.all[self.newest]
    }
}

impl Versions<Vec<f64>> {
    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("policies", &self.all)?;
        out.put("newest_policy", &self.newest)
    }

    pub fn restore(&mut self, saved: StateReader<'_>) -> Result<()> {
        let all: Vec<Vec<f64>> = saved.get("policies")?;
        if !all.iter().map(Vec::len).eq(self.all.iter().map(Vec::len)) {
            return Err(misfit());
        }
        *self = Self { all, newest: saved.get("newest_policy")? };
        Ok(())
    }
}

/// Moves each follower to the `newest` version with probability `share`.
pub(crate) fn adopt(
    world: &mut World,
    code: PositionCode,
    newest: usize,
    share: f64,
    key: TickKey,
) {
    let first = newest as u32 * code.positions;
    let mut followers =
        world.query_filtered::<(&Vehicle, &mut VersionedPosition), Without<Player>>();
    for (vehicle, mut at) in followers.iter_mut(world) {
        if f64::from(key.draw(vehicle.0)) < share * 2f64.powi(32) {
            *at = VersionedPosition(first + code.position(*at));
        }
    }
}
