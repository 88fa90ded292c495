//! What a scenario gets for the fields that it leaves out, by game.

use super::spec::Method;
use crate::learn::tabular::StepSize;
use crate::learn::{Exploration, Sharpening};
use crate::results::Stabiliser;

pub(super) const VEHICLES: u64 = 10_000;
/// A routing game's inverse temperature, times its typical reward. On Sioux Falls it gives 0.1, at
/// which the choice of route matters.
const ROUTING_SHARPNESS: f64 = 1.9;

#[derive(Clone, Debug)]
pub(crate) struct Defaults {
    pub discount: f64,
    pub inverse_temperature: f64,
    pub(super) method: Method,
    pub stabiliser: Stabiliser,
    /// The steps of a whole run.
    pub samples: u64,
    /// The least for Averaged QMI with the direct update, which cannot run on.
    pub least_direct_samples: u64,
    /// They are shared out among at most so many learners that exchange.
    pub most_sharers: u64,
    pub plain_iterations: u64,
    /// For Averaged QMI, which converges by many small moves.
    pub averaged_iterations: u64,
    pub centred_iterations: u64,
    pub step_size: StepSize,
    /// Replaces `step_size` under averaging.
    pub averaged_step_size: Option<StepSize>,
    pub averaged_sharpening: Sharpening,
    pub averaged_exploration: Exploration,
    /// Whether much may turn on states that the learner seldom visits.
    pub has_rare_states: bool,
    /// The best constant rate found for SemiSGD.
    pub semi_sgd_rate: f64,
    pub ticks: u64,
    /// The vehicles of a crowd that pays the learner.
    pub live_vehicles: u64,
    pub tolerance: f64,
}

impl Defaults {
    pub fn general(states: usize) -> Self {
        Self {
            discount: 0.9,
            inverse_temperature: 10.0,
            method: Method::OnPolicy,
            stabiliser: Stabiliser::Averaged,
            samples: (100_000 * states as u64).clamp(10_000_000, 150_000_000),
            least_direct_samples: 0,
            most_sharers: u64::MAX,
            plain_iterations: 30,
            averaged_iterations: 200,
            centred_iterations: 1000,
            step_size: StepSize::Visits { power: 0.6, memory: 0.1 },
            averaged_step_size: None,
            // The average remembers every iteration, so a long ramp would bias it.
            averaged_sharpening: Sharpening::Linear { over: 0.05 },
            averaged_exploration: Exploration::Decay { from: 0.03, to: 0.0003 },
            has_rare_states: false,
            semi_sgd_rate: 3e-5,
            ticks: 200,
            live_vehicles: VEHICLES,
            tolerance: 0.02,
        }
    }

    /// For a user's own game. Many short iterations damp a game that cycles, small steps keep a
    /// sharp policy from chasing noise in Q, and a softer start finds rewards that lie far off.
    pub fn unfamiliar(states: usize) -> Self {
        let general = Self::general(states);
        Self {
            samples: general.samples.max(20_000_000),
            least_direct_samples: 50_000_000,
            averaged_iterations: 2000,
            centred_iterations: 4000,
            averaged_step_size: Some(StepSize::Visits { power: 0.7, memory: 0.95 }),
            averaged_sharpening: Sharpening::Geometric { from: 0.01, over: 0.1 },
            averaged_exploration: Exploration::Decay { from: 0.1, to: 0.001 },
            // Fewer leave no room for two regions with a passage between them.
            has_rare_states: states > 4,
            ticks: 20,
            ..general
        }
    }

    /// Rewards shrink as 1/cells, so the inverse temperature grows to keep the policy's width.
    /// With a slowdown the game contracts less, so it forgets its start and its noise more slowly.
    pub fn ring(cells: usize, speeds: usize, slows_down: bool) -> Self {
        let effort = if slows_down { 2 } else { 1 };
        Self {
            discount: 0.98,
            // With few speeds the sharper ring is close to gridlock.
            inverse_temperature: if speeds < 20 { 10.0 } else { 20.0 } * cells as f64,
            stabiliser: Stabiliser::Plain,
            semi_sgd_rate: 3e-4,
            plain_iterations: 30 * effort,
            samples: 3600 * effort * effort * cells.max(25) as u64 * speeds.max(50) as u64,
            ..Self::general(cells)
        }
    }

    pub fn routing(states: usize, congestion: f64, arrival_reward: f64) -> Self {
        let typical = f64::max(congestion / (states as f64).powi(2), arrival_reward.abs());
        Self {
            discount: 0.8,
            inverse_temperature: if typical > 0.0 {
                one_digit(ROUTING_SHARPNESS / typical)
            } else {
                1.0
            },
            ..Self::general(states)
        }
    }

    /// Moves and rewards are certain within an iteration, so Q takes each observation whole.
    pub fn traffic(states: usize, links: usize) -> Self {
        Self {
            discount: 1.0,
            inverse_temperature: f64::INFINITY,
            method: Method::Optimistic,
            samples: (8_000 * states as u64).clamp(40_000_000, 1_000_000_000),
            // News of a cost travels back one link a visit, and more learners do not hasten that.
            most_sharers: 4,
            // A few roads take all of each swing, and short iterations are enough for them.
            averaged_iterations: if states <= 100 { 2000 } else { 400 },
            step_size: StepSize::Constant(1.0),
            averaged_exploration: Exploration::Decay { from: 0.3, to: 0.00001 },
            ticks: 10,
            // A cost is a high power of a count, so it is far noisier than the count.
            live_vehicles: (10_000 * links as u64).clamp(VEHICLES, 1_000_000),
            // Flows are compared by a sum of differences, which total variation halves.
            tolerance: 0.04,
            ..Self::general(states)
        }
    }

    pub fn iterations(&self, stabiliser: Stabiliser) -> u64 {
        match stabiliser {
            Stabiliser::Plain => self.plain_iterations,
            Stabiliser::Averaged => self.averaged_iterations,
        }
    }

    pub fn sharpening(&self, stabiliser: Stabiliser) -> Sharpening {
        match stabiliser {
            Stabiliser::Plain => Sharpening::Linear { over: 0.2 },
            Stabiliser::Averaged => self.averaged_sharpening,
        }
    }

    pub fn exploration(&self, stabiliser: Stabiliser) -> Exploration {
        match stabiliser {
            Stabiliser::Plain => Exploration::Off,
            Stabiliser::Averaged => self.averaged_exploration,
        }
    }
}

pub(super) fn one_digit(value: f64) -> f64 {
    format!("{value:.0e}").parse().unwrap_or(value)
}
