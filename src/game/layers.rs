//! The times and the populations of a game, and the rows that its tables have for them.

use serde::{Deserialize, Serialize};

use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::basics::space::{PopulationId, StateId};

/// Allows for shares such as 0.333.
const SHARE_SLACK: f64 = 1.5e-3;

/// How the results of a game with a horizon, a start, ν or several populations are laid out.
///
/// They have a row for each time, within that for each population, and within that for each state.
/// Masses sum to 1 in each *layer*, which is one population at one time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layers {
    horizon: Option<usize>,
    populations: Vec<String>,
    shares: Vec<f64>,
    states: Vec<String>,
}

/// What a row of the results is about.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub time: usize,
    pub population: PopulationId,
    pub state: StateId,
}

impl Layers {
    pub(crate) fn new(
        horizon: Option<usize>,
        populations: Vec<(String, f64)>,
        states: Vec<String>,
    ) -> Result<Self> {
        limits::HORIZON
            .admit(horizon.unwrap_or(0) as u64)
            .map_err(|e| e.in_field("game.horizon"))?;
        check_populations(&populations).map_err(|error| error.in_field("game.populations"))?;
        let (populations, mut shares): (Vec<_>, Vec<_>) = populations.into_iter().unzip();
        crate::basics::random::normalise(&mut shares);
        shares.extend(populations.is_empty().then_some(1.0));
        let layers = Self { horizon, populations, shares, states };
        limits::LAYERED_STATES.admit(layers.row_count() as u64).map_err(|e| e.in_field("game"))?;
        Ok(layers)
    }

    /// The last time of an episode, or `None` for a stationary game.
    pub fn horizon(&self) -> Option<usize> {
        self.horizon
    }

    /// One more than the horizon; 1 for a stationary game.
    pub fn time_count(&self) -> usize {
        self.horizon.unwrap_or(0).saturating_add(1)
    }

    /// Empty for a game that names no populations.
    pub fn population_names(&self) -> &[String] {
        &self.populations
    }

    /// At least 1.
    pub fn population_count(&self) -> usize {
        self.populations.len().max(1)
    }

    /// Each population's share of everyone.
    pub fn shares(&self) -> &[f64] {
        &self.shares
    }

    /// The game's own states, each once.
    pub fn state_names(&self) -> &[String] {
        &self.states
    }

    /// The row of the results for this time, population and state.
    pub fn row(&self, time: usize, population: PopulationId, state: StateId) -> StateId {
        let layer = time * self.population_count() + population.index();
        StateId::new(layer * self.states.len() + state.index())
    }

    pub(crate) fn about(&self, row: StateId) -> Row {
        let layer = row.index() / self.states.len();
        Row {
            time: layer / self.population_count(),
            population: PopulationId::new(layer % self.population_count()),
            state: StateId::new(row.index() % self.states.len()),
        }
    }

    pub(crate) fn state_count(&self) -> usize {
        self.states.len()
    }

    pub(crate) fn layer_count(&self) -> usize {
        self.time_count().saturating_mul(self.population_count())
    }

    pub(crate) fn row_count(&self) -> usize {
        self.layer_count().saturating_mul(self.states.len())
    }

    pub(crate) fn populations(&self) -> impl Iterator<Item = PopulationId> + use<> {
        (0..self.population_count()).map(PopulationId::new)
    }

    /// The time after `time`, if a vehicle goes on. That of a stationary game is the same again.
    pub(crate) fn after(&self, time: usize) -> Option<usize> {
        self.horizon.map_or(Some(time), |last| (time < last).then_some(time + 1))
    }

    /// Completes the name of a state in a message, as in " of `car` at time 3".
    pub(crate) fn describe_layer(&self, time: usize, population: PopulationId) -> String {
        let whose = self.populations.get(population.index()).map(|name| format!(" of `{name}`"));
        let when = self.horizon.map(|_| format!(" at time {time}"));
        whose.into_iter().chain(when).collect()
    }

    pub(crate) fn describe_row(&self, row: StateId) -> String {
        let Row { time, population, state } = self.about(row);
        format!("state `{}`{}", self.states[state.index()], self.describe_layer(time, population))
    }
}

fn check_populations(populations: &[(String, f64)]) -> Result<()> {
    limits::POPULATIONS.admit(populations.len() as u64)?;
    for (index, (name, share)) in populations.iter().enumerate() {
        limits::NAME.admit(name.len() as u64)?;
        let cause = if name.trim() != name || name.is_empty() || name.contains(char::is_control) {
            format!("{name:?} cannot be a name: it is empty, padded or not printable")
        } else if populations[..index].iter().any(|(earlier, _)| earlier == name) {
            format!("two populations are named `{name}`")
        } else if !(*share > 0.0 && *share <= 1.0) {
            format!("the share of `{name}` must be above 0 and at most 1, not {share}")
        } else {
            continue;
        };
        return Err(Error::input(cause));
    }
    let total: f64 = populations.iter().map(|(_, share)| share).sum();
    if !populations.is_empty() && (total - 1.0).abs() > SHARE_SLACK {
        return Err(Error::input(format!("the shares sum to {}, not 1", total as f32)));
    }
    Ok(())
}
