//! Asks Python for a game's dense tables, and keeps their legal pairs.

use pyo3::prelude::*;

use super::arrays;
use crate::basics::error::{Error, Result};
use crate::basics::space::StateId;

/// How far from 1 a sum of probabilities may be, and one of them below 0, as in single precision.
const SLACK: f64 = 1e-4;
const SLACK_BELOW_ZERO: f64 = 1e-6;

/// The attributes of `qmi_sim._tables.Tables`, which checks the shape of all that it hands over.
#[derive(FromPyObject)]
pub(super) struct Outline {
    pub state_names: Vec<String>,
    pub action_names: Vec<String>,
    pub action_counts: Vec<usize>,
    /// By legal pair: its place in a table of all states and actions.
    places: Vec<usize>,
    /// Nothing, or a byte for each entry of a kernel: whether it is ever above 0.
    support: Vec<u8>,
    pub motion_reads_population: bool,
    /// Whether the transitions are one array for all times.
    pub has_one_kernel: bool,
    /// Whether the functions are handed ν, and whether they read more of it than μ.
    pub takes_pairs: bool,
    pub reads_actions: bool,
    pub horizon: Option<usize>,
    pub start: Option<Vec<f64>>,
}

/// Every pair's moves, one pair after another.
pub(super) struct Kernel {
    starts: Vec<usize>,
    moves: Vec<(StateId, f64)>,
}

impl Kernel {
    pub fn row(&self, pair: usize) -> &[(StateId, f64)] {
        &self.moves[self.starts[pair]..self.starts[pair + 1]]
    }
}

pub(super) struct Tables {
    python: Py<PyAny>,
    pub outline: Outline,
}

impl Outline {
    pub fn is_layered(&self) -> bool {
        self.horizon.is_some() || self.reads_actions || self.start.is_some()
    }

    pub fn action_name(&self, pair: usize) -> &str {
        &self.action_names[self.places[pair] % self.action_names.len()]
    }
}

impl Tables {
    pub fn new(python: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self { python: python.clone().unbind(), outline: python.extract()? })
    }

    pub fn rewards(&self, py: Python<'_>, time: usize, masses: &[f64]) -> PyResult<Vec<f64>> {
        let dense = self.ask(py, "rewards", time, masses)?;
        Ok(self.outline.places.iter().map(|place| dense[*place]).collect())
    }

    pub fn kernel(&self, py: Python<'_>, time: usize, masses: &[f64]) -> PyResult<Kernel> {
        let (outline, dense) = (&self.outline, self.ask(py, "transitions", time, masses)?);
        let states = outline.state_names.len();
        // The solver of a plain stationary game needs the same list of moves for every population.
        let keeps_zeros = outline.motion_reads_population && !outline.is_layered();
        let mut kernel = Kernel { starts: vec![0], moves: Vec::new() };
        for (pair, place) in outline.places.iter().enumerate() {
            let entries = place * states..(place + 1) * states;
            let (row, support) = (&dense[entries.clone()], outline.support.get(entries));
            let total = self.checked_total(row, support, time, pair)?;
            for (next, &chance) in row.iter().enumerate() {
                if chance > 0.0 || keeps_zeros && support.is_none_or(|support| support[next] != 0) {
                    kernel.moves.push((StateId::new(next), chance.max(0.0) / total));
                }
            }
            kernel.starts.push(kernel.moves.len());
        }
        Ok(kernel)
    }

    fn ask(&self, py: Python<'_>, method: &str, time: usize, masses: &[f64]) -> PyResult<Vec<f64>> {
        let arguments = (time, arrays::floats(py, masses)?);
        arrays::read(&self.python.bind(py).call_method1(method, arguments)?)
    }

    fn checked_total(
        &self,
        row: &[f64],
        support: Option<&[u8]>,
        time: usize,
        pair: usize,
    ) -> Result<f64> {
        let total: f64 = row.iter().map(|chance| chance.max(0.0)).sum();
        let is_stray = |(is_listed, chance): (&u8, &f64)| *is_listed == 0 && *chance > 0.0;
        let is_invalid = |chance: &&f64| chance.is_nan() || **chance < -SLACK_BELOW_ZERO;
        let cause = if let Some(chance) = row.iter().find(is_invalid) {
            format!("include the probability {}", *chance as f32)
        } else if (total - 1.0).abs() > SLACK {
            format!("sum to {}, not 1", total as f32)
        } else if support.is_some_and(|support| support.iter().zip(row).any(is_stray)) {
            "lead outside `support`".to_owned()
        } else {
            return Ok(total);
        };
        let outline = &self.outline;
        let state = &outline.state_names[outline.places[pair] / outline.action_names.len()];
        let when = outline.horizon.map(|_| format!(" at time {time}")).unwrap_or_default();
        let action = outline.action_name(pair);
        Err(Error::input(format!(
            "the transitions of action `{action}` in state `{state}`{when} {cause}"
        )))
    }
}
