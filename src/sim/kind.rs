//! What differs between kinds of world. The clock, the census, the recorders and the run loop do not.

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::ScheduleConfigs;
use bevy_ecs::system::ScheduleSystem;

use super::observations::{Observations, ensure_one_action_each};
use super::tick_set::TickSet;
use crate::basics::error::Result;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::ActionId;
use crate::referee::{Detail, Terms};
use crate::results::{ActionTable, Outcome};

pub(crate) type Systems = Vec<(TickSet, ScheduleConfigs<ScheduleSystem>)>;

pub(crate) trait WorldKind: Send + Sync {
    /// Adds its vehicles and its own resources, and takes the first census.
    fn populate(&self, world: &mut World);

    fn systems(&self) -> Systems;

    /// The lead group's mean M, in the order of the census.
    fn estimate(&self, world: &World) -> Vec<f64>;

    /// The lead group's policy, and the values behind it if it keeps any.
    fn policy(&self, world: &World) -> Result<(ActionTable, Option<ActionTable>)>;

    /// What the learners with `method: Outside` see.
    fn observations(&self, _: &World) -> Observations {
        Observations::default()
    }

    fn hand_out_actions(&self, _: &mut World, actions: &[ActionId]) -> Result<()> {
        ensure_one_action_each(actions.len(), 0)
    }

    /// Before the first step, replaces the estimate that outside agents start from. It is by state, or
    /// by pair in a layered game.
    #[cfg(feature = "python")]
    fn start_from_estimate(&self, _: &mut World, _masses: &[f64]) {}

    /// `None` if the crowd has not finished settling.
    fn finished(&self, world: &World, detail: Detail) -> Option<Judging>;

    fn save(&self, world: &World, out: &mut StateWriter) -> Result<()>;

    /// The clock is restored already.
    fn restore(&self, world: &mut World, saved: StateReader<'_>) -> Result<()>;

    /// Its peak in bytes apart from the followers, unless that follows from the model's tables.
    fn memory(&self, _terms: &Terms) -> Option<f64> {
        None
    }

    fn has_flows(&self, terms: &Terms) -> bool {
        terms.referee.has_flows()
    }

    /// Whether its results have a row for each state.
    fn has_state_tables(&self) -> bool {
        true
    }
}

/// The referee's work on a finished world. It can be done on another thread.
pub(crate) struct Judging(pub Box<dyn FnOnce() -> Result<Outcome> + Send>);

impl Judging {
    pub fn judge(self) -> Result<Outcome> {
        self.0()
    }
}
