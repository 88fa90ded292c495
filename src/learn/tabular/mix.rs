//! The running mix of an outer iteration's Q tables, in constant time per step.
//!
//! Table `l` has weight `l + 1`. A change made when the weights total `w` is missing from exactly
//! that much of the mix, for ever after. So the mix is `q - lag / total`, where `lag` sums each
//! change times the total at its time.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Mix {
    lag: Vec<f64>,
    newest_weight: f64,
    total_weight: f64,
}

impl Mix {
    pub fn restart(&mut self, pairs: usize) {
        self.lag.clear();
        self.lag.resize(pairs, 0.0);
        (self.newest_weight, self.total_weight) = (1.0, 1.0);
    }

    /// Adds the next table, which differs from the last by `change` at `pair`.
    #[inline(always)]
    pub fn push(&mut self, pair: usize, change: f64) {
        self.lag[pair] += self.total_weight * change;
        self.newest_weight += 1.0;
        self.total_weight += self.newest_weight;
    }

    /// The tables from the next one on also differ by `changes`, pair by pair.
    pub fn amend(&mut self, changes: impl Iterator<Item = f64>) {
        self.lag
            .iter_mut()
            .zip(changes)
            .for_each(|(lag, change)| *lag += self.total_weight * change);
    }

    #[inline(always)]
    pub fn value(&self, q: &[f64], pair: usize) -> f64 {
        q[pair] - self.lag[pair] / self.total_weight
    }

    #[inline(always)]
    pub fn total_weight(&self) -> f64 {
        self.total_weight
    }
}
