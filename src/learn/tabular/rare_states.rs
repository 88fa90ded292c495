//! Extra care for the states that a learner seldom visits, by its own estimate.
//!
//! A passage between two regions of a game may hold a ten-thousandth of the visits, and yet decide the
//! mass of each region. Counts that fade with every iteration leave a step size of 1 there, so Q is
//! noise, and an action that once looked bad is never tried again. So such a state is explored more, and
//! its counts fade less.

use crate::learn::Averaging;

/// A state gets so many exploring steps an action, among those that the estimate remembers.
const TRIES_PER_ACTION: f64 = 100.0;
/// They count in the estimate, so in all they are at most this share of its steps.
const MOST_EXPLORING: f64 = 0.002;
const MOST_IN_A_STATE: f64 = 0.5;
/// Where it explores more than the first, the second share of its published choices is spread out.
const RARE: f64 = 0.05;
const DOUBT: f64 = 0.008;
/// A pair's count does not fade below so many times the root of its remembered visits.
const KEPT_VISITS: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct RareStates {
    steps_per_iteration: f64,
    averaging: Averaging,
    /// The steps that the estimate remembers.
    pub(super) window: f64,
}

impl RareStates {
    pub fn new(steps: u64, averaging: Averaging) -> Self {
        Self { steps_per_iteration: steps as f64, averaging, window: 0.0 }
    }

    pub(super) fn begin(&mut self, iteration: u64) {
        self.window = self.steps_per_iteration / self.averaging.weight(iteration);
    }

    /// In a state with this `mass` and so many `actions`, of so many `states`.
    pub(super) fn exploration(&self, mass: f64, actions: usize, states: usize) -> f64 {
        let share = f64::min(
            TRIES_PER_ACTION * actions as f64 / self.window,
            MOST_EXPLORING / states as f64,
        );
        (share / mass).min(MOST_IN_A_STATE)
    }

    /// The part of that which stays in the published policy.
    pub(super) fn doubt(&self, mass: f64, actions: usize, states: usize) -> f64 {
        if self.exploration(mass, actions, states) > RARE { DOUBT } else { 0.0 }
    }

    /// Of a pair that has this `share` of the steps.
    pub(super) fn kept_visits(&self, share: f64) -> u32 {
        (KEPT_VISITS * (share * self.window).sqrt()) as u32
    }
}
