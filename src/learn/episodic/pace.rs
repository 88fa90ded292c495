//! How fast the estimate follows the visits.

use crate::learn::Averaging;

/// During the burn-in, an iteration's weight does not fall below this.
const BURN_IN_WEIGHT: f64 = 0.1;
/// Looking further towards the last iteration's visits would itself overshoot.
const LONGEST_LOOK: f64 = 0.6;

/// Averaging, whose weights stop falling for a while. The times of an episode may settle only one
/// after another, and weights that fall from the start would freeze the late ones too soon.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    pub averaging: Averaging,
    /// In iterations.
    pub burn_in: u64,
}

impl Pace {
    /// How many of so many iterations have lowered the weight.
    fn counted(self, iterations: u64) -> u64 {
        let pause = (self.averaging.recency * (1.0 / BURN_IN_WEIGHT - 1.0)) as u64;
        iterations - iterations.min(self.burn_in).saturating_sub(pause)
    }

    /// That of `iteration`, counted from 0, in the estimate that follows it.
    pub(super) fn weight(self, iteration: u64) -> f64 {
        self.averaging.weight(self.counted(iteration))
    }

    /// The share of the way from the estimate to that iteration's visits that it looks ahead.
    pub(super) fn look(self, iteration: u64) -> f64 {
        (self.averaging.look_ahead * self.weight(iteration)).min(LONGEST_LOOK)
    }

    /// About how many iterations' worth of samples the estimate rests on after so many.
    pub fn effective_iterations(self, iterations: u64) -> f64 {
        self.averaging.effective_iterations(self.counted(iterations))
    }
}
