//! What every kind of game says of itself apart from its rules: its names, shape, layers and checksum.
//!
//! Three ways of numbering appear here.
//!
//! - A *state* is a row of the results.
//! - A *census position* is where the census counts a vehicle. It is the state, except among
//!   planning drivers, who are counted by link.
//! - A *map position* is where an onlooker sees a vehicle: a cell, a link or a named state, without
//!   its destination, time or population.

use std::sync::Arc;

use super::{Layers, Shape};
use crate::basics::figure::Counted;
use crate::basics::space::{ActionId, PopulationId, Space, StateId};

pub(crate) trait Catalogue: Send + Sync {
    /// One line, such as "a ring road of 50 cells and 50 speeds".
    fn describe(&self) -> String;

    fn describe_size(&self) -> String {
        let states = Counted(self.space().state_count() as u64, "state");
        format!("{states}, {}", Counted(self.space().pair_count() as u64, "state-action pair"))
    }

    fn shape(&self) -> Shape;

    /// What the user should know about how the input was taken.
    fn notes(&self) -> Vec<String>;

    /// Tells one game's numbers from another's. Stored work holds it, so it never changes.
    fn checksum(&self) -> u32;

    fn layers(&self) -> Option<&Layers> {
        None
    }

    /// The actions of every state. It has no states if they are too many for a table.
    fn space(&self) -> &Arc<Space>;

    fn has_state_tables(&self) -> bool {
        true
    }

    /// Whether results have link flows.
    fn has_flows(&self) -> bool {
        false
    }

    /// Whether a tick is a day with a clock of its own, so that no vehicle is at one place in it.
    fn has_clock(&self) -> bool {
        false
    }

    /// Where `iteration` stands in the learners' schedules, which begin again when the game changes.
    fn scheduled(&self, iteration: u64, _iterations: u64) -> u64 {
        iteration
    }

    /// The most iterations that a history records, if each costs a crowd of so many much work.
    fn most_records(&self, _vehicles: u64) -> usize {
        usize::MAX
    }

    /// Whether the rules read ν, the shares of the state-action pairs.
    fn reads_actions(&self) -> bool {
        false
    }

    /// Whether a vehicle can ever be in `state`.
    fn is_usable(&self, _state: StateId) -> bool {
        true
    }

    fn state_name(&self, state: StateId) -> String;

    fn action_name(&self, state: StateId, action: ActionId) -> String;

    /// Names a state in a message.
    fn describe_state(&self, state: StateId) -> String {
        format!("state `{}`", self.state_name(state))
    }

    /// Where actions mean the same in every state: how many there are, and which of them each pair has.
    #[cfg(feature = "python")]
    fn action_columns(&self) -> Option<(usize, Vec<u32>)> {
        None
    }

    /// The census position at which one lap or trip ends and the next begins.
    fn home(&self) -> Option<StateId> {
        None
    }

    fn map_position_count(&self) -> usize;

    fn map_position_of(&self, census_position: StateId) -> usize;

    /// A population in the form in which two are compared: by map position. In a game with layers
    /// `masses` is by pair, and the result is by pair or by row.
    fn compared(&self, masses: &[f64]) -> Vec<f64> {
        self.by_map_position(masses)
    }

    /// From masses by census position.
    fn by_map_position(&self, masses: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.map_position_count()];
        for (position, mass) in masses.iter().enumerate() {
            sums[self.map_position_of(StateId::new(position))] += mass;
        }
        sums
    }

    fn state_names(&self) -> Vec<String> {
        self.space().states().map(|state| self.state_name(state)).collect()
    }

    /// Names a pair in a message.
    fn describe_pair(&self, state: StateId, action: ActionId) -> String {
        format!("action `{}` in {}", self.action_name(state, action), self.describe_state(state))
    }

    /// Each population's share of everyone.
    fn population_shares(&self) -> &[f64] {
        self.layers().map_or(&[1.0], Layers::shares)
    }

    fn population_of(&self, state: StateId) -> PopulationId {
        self.layers().map_or(PopulationId::new(0), |layers| layers.about(state).population)
    }

    /// The ticks of an episode, or `None` for a stationary game.
    fn episode_ticks(&self) -> Option<u64> {
        Some(self.layers()?.horizon()? as u64 + 1)
    }

    /// The times, times the populations.
    fn layer_count(&self) -> usize {
        self.layers().map_or(1, Layers::layer_count)
    }
}

/// Single precision hides the last bits, which differ between maths libraries.
pub(super) fn checksum(
    numbers: impl Iterator<Item = f64>,
    states: impl Iterator<Item = u32>,
) -> u32 {
    let words = numbers.map(|number| (number as f32).to_bits()).chain(states);
    crc32fast::hash(&words.flat_map(u32::to_le_bytes).collect::<Vec<u8>>())
}

/// That of a game with no single table of rewards and moves, which `numbers` define. As the stored
/// formats have it, they stand within a table in which each pair pays 0 and stays at its state.
pub(crate) fn checksum_without_tables(space: &Space, numbers: impl Iterator<Item = f64>) -> u32 {
    let tables = [0.0, 1.0].map(|entry| std::iter::repeat_n(entry, space.pair_count()));
    checksum(tables.into_iter().flatten().chain(numbers), space.pairs().map(|(state, _)| state.0))
}
