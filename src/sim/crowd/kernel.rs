//! What the engine asks of a kind of crowd: to adopt a policy, to step, and to count.

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::ScheduleConfigs;
use bevy_ecs::system::ScheduleSystem;

use crate::basics::error::Result;
use crate::basics::saved::{StateReader, StateWriter};
use crate::referee::{FIRST_WINDOW, Measure, Terms};
use crate::results::ActionTable;

pub(crate) type Systems = ScheduleConfigs<ScheduleSystem>;

/// A crowd's own systems, by where they run in a tick.
pub(crate) struct CrowdSystems {
    /// Before each batch of the learners' steps: it works out what they will be paid.
    pub before_learning: Option<Systems>,
    pub after_learning: Option<Systems>,
    pub moving: Systems,
    pub counting: Systems,
}

pub(crate) trait CrowdKernel: Send + Sync {
    /// Adds the followers, the learners' places among them, its own resources and the first census.
    fn spawn(&self, world: &mut World);

    fn systems(&self) -> CrowdSystems;

    /// Takes up what the lead group has just published. It publishes for groups of commuters itself.
    /// Returns the version that holds it.
    fn adopt(&self, world: &mut World) -> Result<usize>;

    /// Training has ended. Returns the ticks of the first window in which the crowd is watched.
    fn freeze(&self, _: &mut World) -> Result<u64> {
        Ok(FIRST_WINDOW)
    }

    /// Whether the snapshot and the trip times in its results include the deviation check's ticks, as
    /// those of stored runs of its games do. No verdict rests on them.
    fn reports_last_tick(&self) -> bool {
        false
    }

    /// The policy and its values, if the crowd follows something other than a table by pair.
    fn policy_as_table(&self, _: &World) -> Result<Option<[ActionTable; 2]>> {
        Ok(None)
    }

    /// How its game's referee will measure this world, which has finished.
    fn measure(&self, world: &World) -> Measure;

    /// The followers' positions are saved and restored for it.
    fn save(&self, world: &World, out: &mut StateWriter) -> Result<()>;

    /// All else is restored already, but for the census.
    fn restore(&self, world: &mut World, saved: StateReader<'_>) -> Result<()>;

    /// Its peak and its referee's in bytes, apart from the vehicles, with so many versions of the policy.
    fn memory(&self, terms: &Terms, versions: usize) -> f64;
}
