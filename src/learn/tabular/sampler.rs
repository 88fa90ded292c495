//! Draws exactly from the policy of a table that changes on every step, without an exponential
//! per action.
//!
//! Each state keeps an alias table built from a snapshot of its values, and bounds on how far the
//! values can have drifted since. A draw from the snapshot is accepted with the probability that
//! corrects for the drift: rejection sampling. Most draws are accepted on the bounds alone, and the
//! snapshot is renewed when the bounds grow wide.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::mix::Mix;
use crate::basics::error::Result;
use crate::basics::policy::Operator;
use crate::basics::random::Stream;
use crate::basics::random::alias::{self, Builder, Slot};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, StateId};
use crate::learn::choice::choose;
use crate::learn::knowledge::Knowledge;

/// The widest drift of the logits that is cheaper to correct than to rebuild for.
const WIDEST_DRIFT: f64 = 0.4;

/// The values that a policy is made from.
pub(super) trait Table {
    fn value(&self, q: &[f64], pair: usize) -> f64;
    /// A mark of the present, to give to `share_since` later.
    fn stamp(&self) -> f64;
    /// How much of the table comes from Q as it has been since `stamp`.
    fn share_since(&self, stamp: f64) -> f64;
}

impl Table for Mix {
    #[inline(always)]
    fn value(&self, q: &[f64], pair: usize) -> f64 {
        Mix::value(self, q, pair)
    }

    fn stamp(&self) -> f64 {
        self.total_weight()
    }

    #[inline(always)]
    fn share_since(&self, stamp: f64) -> f64 {
        1.0 - stamp / self.total_weight()
    }
}

/// Q itself, unmixed.
pub(super) struct Current;

impl Table for Current {
    #[inline(always)]
    fn value(&self, q: &[f64], pair: usize) -> f64 {
        q[pair]
    }

    fn stamp(&self) -> f64 {
        0.0
    }

    #[inline(always)]
    fn share_since(&self, _: f64) -> f64 {
        1.0
    }
}

/// The extremes of `q - snapshot` over a state's actions since its snapshot.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(from = "[f64; 3]", into = "[f64; 3]")]
#[repr(C)] // Side by side, the extremes are updated as one vector, which is slower.
struct Drift {
    lowest: f64,
    stamp: f64,
    highest: f64,
}

impl From<[f64; 3]> for Drift {
    fn from([stamp, lowest, highest]: [f64; 3]) -> Self {
        Self { lowest, stamp, highest }
    }
}

impl From<Drift> for [f64; 3] {
    fn from(drift: Drift) -> Self {
        [drift.stamp, drift.lowest, drift.highest]
    }
}

impl Drift {
    const UNBOUNDED: Self = Self { stamp: 0.0, lowest: f64::NEG_INFINITY, highest: f64::INFINITY };

    #[inline(always)]
    fn include(&mut self, gap: f64) {
        self.lowest = if gap < self.lowest { gap } else { self.lowest };
        self.highest = if gap > self.highest { gap } else { self.highest };
    }
}

/// Whether `luck < exp(power)`, for a `luck` under 1. The first terms of the series nearly always tell.
#[inline(always)]
fn is_below_exponential(luck: f64, power: f64) -> bool {
    const ROUNDING: f64 = 1e-12;
    #[cold]
    #[inline(never)]
    fn exactly(luck: f64, power: f64) -> bool {
        luck < power.exp()
    }
    luck < 1.0 - ROUNDING + power
        || luck < 1.0 + ROUNDING + power + 0.5 * power * power && exactly(luck, power)
}

#[derive(Clone, Debug)]
pub(super) struct Sampler {
    operator: Operator,
    drifts: Vec<Drift>,
    snapshot: Vec<f64>,
    slots: Vec<Slot>,
    weights: Vec<f64>,
    builder: Builder,
}

impl Sampler {
    pub fn new(knowledge: &Knowledge) -> Self {
        let space = &knowledge.space;
        let widest = space.states().map(|state| space.row(state).len()).max().unwrap_or(0);
        Self {
            operator: Operator::UNIFORM,
            drifts: vec![Drift::UNBOUNDED; space.state_count()],
            snapshot: vec![0.0; space.pair_count()],
            slots: vec![Slot::default(); space.pair_count()],
            weights: vec![0.0; widest],
            builder: Builder::with_capacity(widest),
        }
    }

    pub fn reset(&mut self, operator: Operator) {
        self.operator = operator;
        self.forget();
    }

    /// Drops every snapshot. Each is taken again when its state is next visited.
    pub fn forget(&mut self) {
        self.drifts.fill(Drift::UNBOUNDED);
    }

    /// Must follow every change to Q.
    #[inline(always)]
    pub fn note(&mut self, state: StateId, pair: usize, value: f64) {
        self.drifts[state.index()].include(value - self.snapshot[pair]);
    }

    #[inline(always)]
    pub fn draw(
        &mut self,
        knowledge: &Knowledge,
        table: &impl Table,
        state: StateId,
        random: &mut Stream,
    ) -> ActionId {
        let (row, q) = (knowledge.space.row(state), &knowledge.q[..]);
        let Operator { inverse_temperature, epsilon } = self.operator;
        if self.operator.is_sharp() {
            return choose(
                self.operator,
                row.len(),
                |action| table.value(q, row.start + action),
                random,
            );
        }
        if epsilon > 0.0 && random.unit() < epsilon {
            return ActionId::new(random.below(row.len()));
        }
        let drift = self.drifts[state.index()];
        let reach = inverse_temperature * table.share_since(drift.stamp);
        let width = reach * (drift.highest - drift.lowest);
        let snapshot_serves = width <= WIDEST_DRIFT;
        if !snapshot_serves {
            self.take_snapshot(knowledge, table, state);
            return ActionId(alias::sample(&self.slots[row], random.bits()));
        }
        loop {
            let action = ActionId(alias::sample(&self.slots[row.clone()], random.bits()));
            let (pair, luck) = (row.start + action.index(), random.unit());
            // The acceptance probability is at least exp(-width), which is at least 1 - width.
            if luck < 1.0 - width {
                return action;
            }
            let gain = inverse_temperature * (table.value(q, pair) - self.snapshot[pair]);
            // With `max`, a value that is not a number is not rejected for ever.
            if is_below_exponential(luck, (gain - reach * drift.highest).max(-width)) {
                return action;
            }
        }
    }

    #[inline(never)]
    fn take_snapshot(&mut self, knowledge: &Knowledge, table: &impl Table, state: StateId) {
        let (row, q) = (knowledge.space.row(state), &knowledge.q[..]);
        let mut drift =
            Drift { stamp: table.stamp(), lowest: f64::INFINITY, highest: f64::NEG_INFINITY };
        for pair in row.clone() {
            self.snapshot[pair] = table.value(q, pair);
            drift.include(q[pair] - self.snapshot[pair]);
        }
        self.drifts[state.index()] = drift;
        self.build_table(row);
    }

    fn build_table(&mut self, row: Range<usize>) {
        let weights = &mut self.weights[..row.len()];
        Operator::softmax(self.operator.inverse_temperature)
            .apply(&self.snapshot[row.clone()], weights);
        self.builder.build(weights, |action| action as u32, &mut self.slots[row]);
    }

    /// The snapshots decide which action a random number gives, so they are state. The alias tables
    /// follow from them.
    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("operator", &self.operator)?;
        out.put("drifts", &self.drifts)?;
        out.put("snapshot", &self.snapshot)
    }

    pub fn restore(&mut self, knowledge: &Knowledge, saved: StateReader<'_>) -> Result<()> {
        self.operator = saved.get("operator")?;
        self.drifts = saved.get("drifts")?;
        self.snapshot = saved.get("snapshot")?;
        knowledge.space.states().for_each(|state| self.build_table(knowledge.space.row(state)));
        Ok(())
    }
}
