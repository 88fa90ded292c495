//! Slows Q down in a run that outlasts its plan, while Q moves by noise, which blurs a sharp policy.

use serde::{Deserialize, Serialize};

/// A value that moves at random ends an iteration about as far off as the root of its summed squared
/// steps. One that follows the estimate goes much further.
const MOST_RANDOM_TRAVEL: f64 = 2.0;
/// The pace falls more slowly than the estimate's weight does, so that Q still keeps up.
const POWER: f64 = 0.75;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Pace {
    /// The share of each step that is taken.
    pub share: f64,
    /// The sum of this iteration's squared steps.
    pub squared_steps: f64,
    /// As the iteration began. Empty within the plan.
    q: Vec<f64>,
    planned_iterations: u64,
}

impl Pace {
    pub fn new(planned_iterations: u64) -> Self {
        Self { share: 1.0, squared_steps: 0.0, q: Vec::new(), planned_iterations }
    }

    pub fn begin(&mut self, iteration: u64, q: &[f64]) {
        let squared_steps = std::mem::take(&mut self.squared_steps);
        if iteration < self.planned_iterations {
            return;
        }
        let travel: f64 = self.q.iter().zip(q).map(|(then, now)| (now - then).powi(2)).sum();
        let power = if travel < MOST_RANDOM_TRAVEL * squared_steps { -POWER } else { POWER };
        self.share = (self.share * (1.0 + 1.0 / iteration as f64).powf(power)).min(1.0);
        q.clone_into(&mut self.q);
    }
}
