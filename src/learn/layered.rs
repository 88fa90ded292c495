//! A learner's estimate in a game with layers: for each time, the share of its steps that it spends
//! on each state-action pair. These shares are its *flows*.

use std::ops::Range;

use crate::basics::space::{Space, StateId};

/// In a row with less of the estimate than this, the latest behaviour is published.
const LEAST_MASS: f64 = 1e-10;

/// Which rows are those of one population: so many `states` at each time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OwnRows {
    pub states: usize,
    pub times: usize,
    pub populations: usize,
    pub population: usize,
}

impl OwnRows {
    /// Those of each time.
    pub fn layers(self) -> impl Iterator<Item = Range<usize>> {
        let first = move |time: usize| (time * self.populations + self.population) * self.states;
        (0..self.times).map(move |time| first(time)..first(time) + self.states)
    }

    pub fn iter(self) -> impl Iterator<Item = StateId> {
        self.layers().flatten().map(StateId::new)
    }

    /// Copies their pairs between two tables that may be laid out differently.
    pub fn copy(self, from: (&Space, &[f64]), to: (&Space, &mut [f64])) {
        for rows in self.layers() {
            to.1[to.0.pairs_of(rows.clone())].copy_from_slice(&from.1[from.0.pairs_of(rows)]);
        }
    }
}

/// Both lists are by pair, and are 0 in other populations' rows.
#[derive(Clone, Debug)]
pub(crate) struct LayeredEstimate {
    pub rows: OwnRows,
    pub flows: Vec<f64>,
    /// Where the flows are heading. Rewards and moves come from these.
    pub outlook: Vec<f64>,
}

impl LayeredEstimate {
    /// Even over the states, and each state even over its actions.
    pub fn even(space: &Space, rows: OwnRows) -> Self {
        let mut flows = vec![0.0; space.pair_count()];
        for pairs in rows.iter().map(|row| space.row(row)) {
            flows[pairs.clone()].fill(1.0 / pairs.len() as f64 / rows.states as f64);
        }
        Self { rows, outlook: flows.clone(), flows }
    }

    /// Moves a share `weight` of the way to an iteration's `visits`, and looks a share `look` further.
    /// Each row's visits are shared among its actions by `policy`.
    pub(super) fn fold(
        &mut self,
        space: &Space,
        visits: &[f64],
        policy: &[f64],
        weight: f64,
        look: f64,
    ) {
        for rows in self.rows.layers() {
            let total: f64 = visits[space.pairs_of(rows.clone())].iter().sum();
            for pairs in rows.filter(|_| total > 0.0).map(|row| space.row(StateId::new(row))) {
                let mass = visits[pairs.clone()].iter().sum::<f64>() / total;
                for pair in pairs {
                    let flow = mass * policy[pair];
                    approach(&mut self.flows[pair], flow, weight);
                    self.outlook[pair] = self.flows[pair] + look * (flow - self.flows[pair]);
                }
            }
        }
    }

    /// `masses` is by row.
    pub(super) fn fill_masses(&self, space: &Space, masses: &mut [f64]) {
        for row in self.rows.iter() {
            masses[row.index()] = self.flows[space.row(row)].iter().sum();
        }
    }

    /// Scales each row whose mass is no longer that in `masses`.
    pub(super) fn adopt_masses(&mut self, space: &Space, masses: &[f64]) {
        for row in self.rows.iter() {
            let (pairs, due) = (space.row(row), masses[row.index()]);
            let mass: f64 = self.flows[pairs.clone()].iter().sum();
            for pair in pairs.clone().filter(|_| mass != due) {
                let share =
                    if mass > 0.0 { self.flows[pair] / mass } else { 1.0 / pairs.len() as f64 };
                self.flows[pair] = due * share;
                self.outlook[pair] = due * share;
            }
        }
    }

    /// Each action as often as the flows have it, so that a crowd which follows this has those flows.
    pub(super) fn policy(&self, space: &Space, mut latest: Vec<f64>) -> Vec<f64> {
        for pairs in self.rows.iter().map(|row| space.row(row)) {
            let mass: f64 = self.flows[pairs.clone()].iter().sum();
            if mass > LEAST_MASS {
                pairs.for_each(|pair| latest[pair] = self.flows[pair] / mass);
            }
        }
        latest
    }
}

/// Moves a mean, and keeps it out of the subnormal numbers, with which processors are slow.
#[inline]
pub(super) fn approach(mean: &mut f64, target: f64, rate: f64) {
    let moved = *mean + rate * (target - *mean);
    *mean = if moved.abs() < 1e-250 { 0.0 } else { moved };
}
