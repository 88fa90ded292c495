//! How each outer iteration's visits are folded into the estimate.

use crate::results::Stabiliser;

/// During the burn-in, an iteration's weight does not fall below this.
const BURN_IN_WEIGHT: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Averaging {
    pub stabiliser: Stabiliser,
    /// Iteration k has the weight `recency / (k + recency)`.
    pub recency: f64,
    /// Rewards come from where the estimate would be after so many more moves like its last. That
    /// makes up for Q's lag, which would otherwise drive a cyclic game round for ever.
    pub look_ahead: f64,
    /// So many iterations are left out of the published policy.
    pub warm_up: u64,
    /// For so many iterations the weights stop falling. The times of an episode may settle only one
    /// after another, and weights that fall from the start would freeze the late ones too soon.
    pub burn_in: u64,
}

impl Averaging {
    pub const fn of(stabiliser: Stabiliser) -> Self {
        Self { stabiliser, recency: 2.0, look_ahead: 0.0, warm_up: 0, burn_in: 0 }
    }

    /// How many of so many iterations have lowered the weight.
    fn counted(self, iterations: u64) -> f64 {
        let pause = (self.recency * (1.0 / BURN_IN_WEIGHT - 1.0)) as u64;
        (iterations - iterations.min(self.burn_in).saturating_sub(pause)) as f64
    }

    /// The weight of `iteration`, counted from 0, in the estimate that follows it.
    pub fn weight(self, iteration: u64) -> f64 {
        match self.stabiliser {
            Stabiliser::Plain => 1.0,
            Stabiliser::Averaged => self.recency / (self.counted(iteration) + self.recency),
        }
    }

    /// The share of the way from the estimate to that iteration's visits that it looks ahead.
    /// More than `longest` would itself overshoot.
    pub fn look(self, iteration: u64, longest: f64) -> f64 {
        (self.look_ahead * self.weight(iteration)).min(longest)
    }

    /// How many iterations' worth of samples the estimate rests on after `iterations` of them: one
    /// over the sum of their squared weights, exactly for a recency of 2 and nearly for another.
    pub fn effective_iterations(self, iterations: u64) -> f64 {
        let (k, recency) = (self.counted(iterations), self.recency);
        match self.stabiliser {
            Stabiliser::Plain => 1.0,
            Stabiliser::Averaged if recency == 2.0 => 1.5 * k * (k + 1.0) / (2.0 * k + 1.0),
            Stabiliser::Averaged => 1.0 + (k - 1.0) * (2.0 * recency - 1.0) / (recency * recency),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn effective_iterations_match_the_sum_of_squared_weights() {
        for recency in [1.0, 2.0, 6.0] {
            let averaging = Averaging { recency, ..Averaging::of(Stabiliser::Averaged) };
            let weights = (0..300).map(|k| averaging.weight(k));
            let squares = weights.fold(0.0, |sum: f64, w| sum * (1.0 - w).powi(2) + w * w);
            assert!((averaging.effective_iterations(300) * squares - 1.0).abs() < 0.01);
        }
    }
}
