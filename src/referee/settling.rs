//! Decides when a crowd under a frozen policy has settled, and averages its census from then on.
//!
//! The census is averaged over windows that double in length, each a whole number of episodes. The
//! crowd has settled when two windows in a row agree. Two short windows could miss a slow drift, so
//! where the crowd remembers its start, the referee's forecast of the window must also have reached
//! its limit.

use serde::{Deserialize, Serialize};

use crate::basics::error::Result;
use crate::basics::random::normalise;
use crate::game::Catalogue;
use crate::results::SettlingSummary;

/// In ticks, unless the game asks for another.
pub(crate) const FIRST_WINDOW: u64 = 64;
/// As shares of the crowd check's tolerance: how far two windows may differ, and how much drift may be left.
const WINDOWS_PER_TOLERANCE: f64 = 5.0;
const DRIFTS_PER_TOLERANCE: f64 = 20.0;

/// Where a policy takes an infinite crowd.
pub(crate) trait Forecast: Send + Sync {
    /// One tick after `now`.
    fn advance(&mut self, now: &[f64]) -> Result<Vec<f64>>;

    /// In the long run.
    fn limit(&self, now: &[f64]) -> Result<Vec<f64>>;
}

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
    /// Where the forecast takes the census at the freeze: now, summed over the window, and in the
    /// long run. They are empty if there is no forecast.
    expected: Vec<f64>,
    expected_sum: Vec<f64>,
    limit: Vec<f64>,
}

/// A window that has just ended.
pub(crate) struct Window {
    pub so_far: Settled,
    /// From the window before.
    pub gap: f64,
    /// Whether the crowd has settled or the ticks have run out.
    pub is_last: bool,
}

impl Settling {
    pub fn new(
        census: &[f64],
        forecast: Option<&dyn Forecast>,
        first_window: u64,
        tolerance: f64,
        most_ticks: u64,
    ) -> Result<Self> {
        let window = first_window.min(most_ticks);
        let expected = forecast.map_or(Vec::new(), |_| census.to_vec());
        Ok(Self {
            tolerance,
            most_ticks,
            ticks: 0,
            window,
            window_end: window,
            counted: vec![0.0; census.len()],
            previous: None,
            expected_sum: vec![0.0; expected.len()],
            expected,
            limit: forecast.map_or(Ok(Vec::new()), |forecast| forecast.limit(census))?,
        })
    }

    pub fn ticks(&self) -> u64 {
        self.ticks
    }

    /// The ticks until the crowd is next tested, the coming one included.
    pub fn ticks_to_test(&self) -> u64 {
        self.window_end - self.ticks
    }

    /// Whether the coming tick is the first of its window.
    pub fn begins_window(&self) -> bool {
        self.ticks_to_test() == self.window
    }

    /// The mean census of the last window that ended.
    pub fn last_window(&self) -> Option<&[f64]> {
        self.previous.as_deref()
    }

    /// Takes one tick's `counts`, which are those of the census from the position `first` on.
    pub fn observe(
        &mut self,
        first: usize,
        counts: &[f64],
        forecast: Option<&mut (dyn Forecast + 'static)>,
    ) -> Result<()> {
        if let Some(forecast) = forecast.filter(|_| !self.expected.is_empty()) {
            self.expected = forecast.advance(&self.expected)?;
            self.expected_sum.iter_mut().zip(&self.expected).for_each(|(sum, mass)| *sum += mass);
        }
        self.counted[first..].iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        self.ticks += 1;
        Ok(())
    }

    /// If the last tick ended a window, tests the crowd and opens the next.
    pub fn test(
        &mut self,
        game: &dyn Catalogue,
        distance: impl Fn(&[f64], &[f64]) -> f64,
    ) -> Option<Window> {
        if self.ticks < self.window_end {
            return None;
        }
        let distance =
            |one: &[f64], other: &[f64]| distance(&game.compared(one), &game.compared(other));
        let [population, expected] = [&mut self.counted, &mut self.expected_sum].map(|sums| {
            let mut mean = std::mem::replace(sums, vec![0.0; sums.len()]);
            normalise(&mut mean);
            mean.iter_mut().for_each(|mass| *mass *= game.layer_count() as f64);
            mean
        });
        let previous = self.previous.replace(population.clone());
        let gap = previous.map_or(1.0, |previous| distance(&previous, &population));
        let is_steady = gap <= self.tolerance / WINDOWS_PER_TOLERANCE
            && (expected.is_empty()
                || distance(&expected, &self.limit) <= self.tolerance / DRIFTS_PER_TOLERANCE);
        let episode = game.episode_ticks();
        let left = self.most_ticks - self.ticks;
        let left = left - left % episode.unwrap_or(1);
        // Episodes owe nothing to each other, so too few of them are noise and no drift.
        let is_settled = is_steady || episode.is_some();
        let so_far = Settled { population, ticks: self.ticks, window: self.window, is_settled };
        // The last window takes all that is left, so that it is never a short one.
        self.window = if left < 4 * self.window { left } else { 2 * self.window };
        self.window_end += self.window;
        Some(Window { so_far, gap, is_last: is_steady || left == 0 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::referee::exact::distance;
    use crate::testing::scenario;

    /// From the first of two states to the second.
    struct Leak(f64);

    impl Forecast for Leak {
        fn advance(&mut self, now: &[f64]) -> Result<Vec<f64>> {
            Ok(vec![now[0] * (1.0 - self.0), now[1] + now[0] * self.0])
        }

        fn limit(&self, _: &[f64]) -> Result<Vec<f64>> {
            Ok(vec![0.0, 1.0])
        }
    }

    /// A noiseless crowd that leaks so.
    fn settle(rate: f64, most_ticks: u64) -> Settled {
        let game = scenario("(game: Ring(cells: 2, speeds: 2))", &[]).setup.terms.game;
        let mut leak = Leak(rate);
        let mut settling =
            Settling::new(&[1.0, 0.0], Some(&leak), FIRST_WINDOW, 0.02, most_ticks).unwrap();
        let mut census = (1..).map(|tick| (1e6 * (1.0 - rate).powi(tick)).floor());
        let last = census.find_map(|left| {
            settling.observe(0, &[left, 1e6 - left], Some(&mut leak)).unwrap();
            settling.test(&*game, distance).filter(|window| window.is_last)
        });
        last.unwrap().so_far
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
