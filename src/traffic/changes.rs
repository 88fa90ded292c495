//! A network that changes during a run. Each stretch of days has a game of its own, with the same links and trips.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::game::Traffic;
use crate::sim::{Clock, Phase};

impl Traffic {
    /// The game in this iteration.
    pub fn at(self: &Arc<Self>, iteration: u64) -> &Arc<Self> {
        self.stretches().rfind(|traffic| traffic.since <= iteration).unwrap_or(self)
    }

    fn stretches(self: &Arc<Self>) -> impl DoubleEndedIterator<Item = &Arc<Self>> {
        self.earlier.iter().chain([self])
    }

    /// The game that the world is in, unless it never changes.
    pub(super) fn now(self: &Arc<Self>, world: &World) -> Option<&Arc<Self>> {
        (self.since > 0).then(|| self.at(world.resource::<Clock>().iteration()))
    }

    /// A system that calls `change` with the new game, when the first iteration on it has begun.
    pub(super) fn on_change(
        self: &Arc<Self>,
        change: impl Fn(&mut World, &Arc<Self>) + Send + Sync + 'static,
    ) -> impl FnMut(&mut World) + Send + Sync + 'static {
        let last = Arc::clone(self);
        move |world: &mut World| {
            let clock = *world.resource::<Clock>();
            let is_due =
                clock.begins_iteration && clock.phase() == Phase::Training && clock.iteration() > 0;
            let traffic = last.at(clock.iteration());
            if is_due && traffic.since == clock.iteration() {
                change(world, traffic);
            }
        }
    }

    /// Schedules begin again with each change, at the pace that takes the last to its end.
    pub(super) fn scheduled(&self, iteration: u64, iterations: u64) -> u64 {
        if self.since == 0 {
            return iteration;
        }
        let starts = self.earlier.iter().map(|traffic| traffic.since).chain([self.since]);
        let elapsed = iteration - starts.filter(|start| *start <= iteration).max().unwrap_or(0);
        (elapsed * iterations / iterations.saturating_sub(self.since).max(1)).min(iterations - 1)
    }
}
