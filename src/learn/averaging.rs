//! How each outer iteration's visits are folded into the estimate.

use crate::results::Stabiliser;

/// More than this share of the way to the last iteration's visits would itself overshoot.
const LONGEST_LOOK: f64 = 0.1;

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
}

impl Averaging {
    pub const fn of(stabiliser: Stabiliser) -> Self {
        Self { stabiliser, recency: 2.0, look_ahead: 0.0, warm_up: 0 }
    }

    /// The weight of `iteration`, counted from 0, in the estimate that follows it.
    pub fn weight(self, iteration: u64) -> f64 {
        match self.stabiliser {
            Stabiliser::Plain => 1.0,
            Stabiliser::Averaged => self.recency / (iteration as f64 + self.recency),
        }
    }

    /// The share of the way from the estimate to that iteration's visits that it looks ahead.
    pub fn look(self, iteration: u64) -> f64 {
        (self.look_ahead * self.weight(iteration)).min(LONGEST_LOOK)
    }

    /// How many iterations' worth of samples the estimate rests on after `iterations` of them: one
    /// over the sum of their squared weights, exactly for a recency of 2 and nearly for another.
    pub fn effective_iterations(self, iterations: u64) -> f64 {
        let (k, recency) = (iterations as f64, self.recency);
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
