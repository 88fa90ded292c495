//! The columns `time` and `population`, which the tables of a layered game begin with.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::table;
use crate::basics::cell::guard;
use crate::basics::error::{Error, Result};
use crate::basics::space::{Space, StateId};
use crate::game::Layers;
use crate::results::files::{POLICY, SCENE, STATES};

#[derive(Serialize)]
struct Place {
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    population: Option<String>,
}

impl Place {
    fn of(layers: &Layers, row: StateId) -> Self {
        let about = layers.about(row);
        let name = layers.population_names().get(about.population.index());
        Self {
            time: layers.horizon().map(|_| about.time),
            population: name.map(|name| guard(name).into_owned()),
        }
    }
}

/// A table with a line for each state.
pub(super) fn by_state<T: Serialize>(
    layers: Option<&Layers>,
    lines: impl IntoIterator<Item = T>,
) -> Result<Vec<u8>> {
    write(layers, (0..).map(StateId::new).zip(lines))
}

/// A table with a line for each pair of `space`.
pub(super) fn by_pair<T: Serialize>(
    layers: Option<&Layers>,
    space: &Space,
    lines: impl IntoIterator<Item = T>,
) -> Result<Vec<u8>> {
    write(layers, space.pairs().map(|(row, _)| row).zip(lines))
}

fn write<T: Serialize>(
    layers: Option<&Layers>,
    lines: impl Iterator<Item = (StateId, T)>,
) -> Result<Vec<u8>> {
    match layers {
        Some(layers) => table::write(lines.map(|(row, line)| (Place::of(layers, row), line))),
        None => table::write(lines.map(|(_, line)| line)),
    }
}

/// Which lines of the folder's policy are those of each row. Its table of states has `states` lines.
pub(super) fn read_space(folder: &Path, layers: &Layers, states: usize) -> Result<Space> {
    #[derive(Deserialize, PartialEq)]
    struct Key {
        time: Option<usize>,
        population: Option<String>,
        state: String,
    }
    let keys: Vec<Key> = table::read(&folder.join(POLICY))?;
    let space = Space::new(keys.chunk_by(PartialEq::eq).map(<[_]>::len));
    if states > 0 && [space.state_count(), states] == [layers.row_count(); 2] {
        return Ok(space);
    }
    Err(Error::input(format!("`{STATES}` or `{POLICY}` does not fit the game in `{SCENE}`"))
        .in_file(folder.display())
        .with_help("the run's files have been changed since qmi wrote them"))
}
