//! Decides when a crowd under a frozen policy has settled, and averages its census from then on.
//!
//! The census is averaged over windows that double in length. The crowd has settled when two
//! windows in a row agree, and the exact chain confirms that no slow drift is left, which two
//! short windows could miss.

use serde::{Deserialize, Serialize};

use crate::basics::random::normalise;
use crate::game::Chain;
use crate::results::SettlingSummary;

const FIRST_WINDOW: u64 = 64;

/// The crowd's time-averaged census.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Settled {
    pub population: Vec<f64>,
    /// Ticks run under the frozen policy.
    pub ticks: u64,
    /// The last so many of them are averaged.
    pub window: u64,
    pub is_settled: bool,
}

impl Settled {
    pub fn summary(&self) -> SettlingSummary {
        SettlingSummary { settled: self.is_settled, ticks: self.ticks, averaged_ticks: self.window }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Settling {
    tolerance: f64,
    most_ticks: u64,
    ticks: u64,
    window: u64,
    window_end: u64,
    counted: Vec<f64>,
    previous: Option<Vec<f64>>,
    /// Where the exact chain takes the census at the freeze: now, summed over the window, and in
    /// the long run.
    expected: Vec<f64>,
    expected_sum: Vec<f64>,
    limit: Vec<f64>,
}

impl Settling {
    pub fn new(census: Vec<f64>, limit: Vec<f64>, tolerance: f64, most_ticks: u64) -> Self {
        let window = FIRST_WINDOW.min(most_ticks);
        Self {
            tolerance,
            most_ticks,
            ticks: 0,
            window,
            window_end: window,
            counted: vec![0.0; census.len()],
            previous: None,
            expected_sum: vec![0.0; census.len()],
            expected: census,
            limit,
        }
    }

    pub fn expected(&self) -> &[f64] {
        &self.expected
    }

    /// The ticks until the crowd is next tested, the coming one included.
    pub fn ticks_to_test(&self) -> u64 {
        self.window_end - self.ticks
    }

    /// Takes one tick's counts, and the exact chain of that tick. Returns the result once the
    /// crowd has settled, the ticks have run out, or it `is_pointless` to wait for another window.
    pub fn observe(
        &mut self,
        counts: &[f64],
        chain: &Chain,
        distance: impl Fn(&[f64], &[f64]) -> f64,
        is_pointless: impl FnOnce(&Settled) -> bool,
    ) -> Option<Settled> {
        self.expected = chain.advance(&self.expected);
        self.expected_sum.iter_mut().zip(&self.expected).for_each(|(sum, mass)| *sum += mass);
        self.counted.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        self.ticks += 1;
        if self.ticks < self.window_end {
            return None;
        }
        let [population, expected] = [&mut self.counted, &mut self.expected_sum].map(|sums| {
            let mut average = std::mem::replace(sums, vec![0.0; counts.len()]);
            normalise(&mut average);
            average
        });
        let previous = self.previous.replace(population.clone());
        let is_settled = previous
            .is_some_and(|previous| distance(&previous, &population) <= self.tolerance / 5.0)
            && distance(&expected, &self.limit) <= self.tolerance / 20.0;
        let left = self.most_ticks - self.ticks;
        let so_far = Settled { population, ticks: self.ticks, window: self.window, is_settled };
        if is_settled || left == 0 || is_pointless(&so_far) {
            return Some(so_far);
        }
        // The last window takes all that is left, so that it is never a short one.
        self.window = if left < 4 * self.window { left } else { 2 * self.window };
        self.window_end += self.window;
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basics::space::StateId;

    /// A noiseless crowd that leaks from one state to the other.
    fn settle(leak: f64, most_ticks: u64) -> Settled {
        let [full, empty] = [0, 1].map(StateId::new);
        let chain = Chain::from_rows([vec![(full, 1.0 - leak), (empty, leak)], vec![(empty, 1.0)]]);
        let mut settling = Settling::new(vec![1.0, 0.0], vec![0.0, 1.0], 0.02, most_ticks);
        let mut census = (1..).map(|tick| (1e6 * (1.0 - leak).powi(tick)).floor());
        census
            .find_map(|left| {
                settling.observe(
                    &[left, 1e6 - left],
                    &chain,
                    crate::referee::exact::distance,
                    |_| false,
                )
            })
            .unwrap()
    }

    #[test]
    fn a_slow_drift_is_waited_out_though_short_windows_agree() {
        let settled = settle(2e-5, 10_000_000);
        assert!(settled.is_settled && settled.population[0] < 0.001, "{settled:?}");
    }

    #[test]
    fn a_crowd_that_runs_out_of_ticks_is_not_called_settled() {
        let settled = settle(2e-5, 1000);
        assert!(!settled.is_settled);
        assert_eq!(settled.ticks, 1000);
    }
}
