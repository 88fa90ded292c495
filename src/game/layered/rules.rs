//! What states a layered game, one time after another.

use crate::basics::error::Result;
use crate::basics::space::{ActionId, PopulationId, StateId};
use crate::game::{Layers, Part, Shape, Transitions};

/// `flows` and the tables hold the pairs of one time, population after population.
pub(crate) trait LayeredRules: Send + Sync {
    fn layers(&self) -> &Layers;

    fn action_count(&self, row: StateId) -> usize;

    fn action_name(&self, row: StateId, action: ActionId) -> String;

    /// A weight for each state.
    fn start(&self, population: PopulationId) -> Vec<f64>;

    fn reads_actions(&self) -> bool;

    fn motion_reads_population(&self) -> bool;

    fn rewards(&self, time: usize, flows: &[f64], rewards: &mut [f64]) -> Result<()>;

    /// Its next states are the game's own, and not rows.
    fn transitions(&self, time: usize, flows: &[f64], table: &mut Transitions) -> Result<()>;

    /// Without its times and populations.
    fn describe(&self) -> String;

    fn shape(&self) -> Shape {
        Shape::States
    }

    /// Where actions mean the same in every row: how many there are, and which of them each pair has.
    #[cfg(feature = "python")]
    fn action_columns(&self) -> Option<(usize, Vec<u32>)> {
        None
    }

    /// The scenario field that defines this part, for an error to point at.
    fn field_of(&self, _part: Part) -> &'static str {
        "game"
    }
}
