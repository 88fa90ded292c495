//! A histogram of lap or trip times, in ticks.

use hdrhistogram::Histogram;
use serde::{Deserialize, Serialize};

use crate::results::TripSummary;

const QUANTILES: [f64; 9] = [0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99];

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "Vec<(u64, u64)>", into = "Vec<(u64, u64)>")]
pub(crate) struct TripTimes(Histogram<u64>);

impl Default for TripTimes {
    /// Allocated in full, so that recording never allocates.
    fn default() -> Self {
        Self(Histogram::new_with_bounds(1, 1 << 32, 3).expect("the bounds are valid"))
    }
}

impl TripTimes {
    pub fn record(&mut self, ticks: u64) {
        self.0.saturating_record(ticks);
    }

    pub fn absorb(&mut self, other: &Self) {
        self.0 += &other.0;
    }

    pub fn summary(&self, vehicles: usize) -> Option<TripSummary> {
        (!self.0.is_empty()).then(|| TripSummary {
            vehicles: vehicles as u64,
            trips: self.0.len(),
            mean: self.0.mean(),
            quantiles: QUANTILES.map(|share| (share, self.0.value_at_quantile(share))).into(),
        })
    }
}

impl From<Vec<(u64, u64)>> for TripTimes {
    fn from(counts: Vec<(u64, u64)>) -> Self {
        let mut times = Self::default();
        counts.into_iter().for_each(|(ticks, count)| times.0.saturating_record_n(ticks, count));
        times
    }
}

impl From<TripTimes> for Vec<(u64, u64)> {
    fn from(times: TripTimes) -> Self {
        times.0.iter_recorded().map(|bin| (bin.value_iterated_to(), bin.count_at_value())).collect()
    }
}
