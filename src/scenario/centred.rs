//! The defaults that go with the centred update.

use super::defaults::one_digit;
use super::spec::{LearnerSpec, Sharing, Update};
use crate::learn::tabular::StepSize;
use crate::learn::{Exploration, Sharpening};
use crate::results::Feedback;

/// What the defaults depend on.
pub(super) struct Setting {
    pub iterations: u64,
    pub steps: u64,
    pub pairs: usize,
    pub vehicles: u64,
    pub has_rare_states: bool,
}

pub(super) fn fill(spec: &mut LearnerSpec, setting: &Setting) {
    let iterations = setting.iterations as f64;
    let learners = spec.count.map_or(1, |count| count.0);
    let is_live = spec.feedback == Some(Feedback::Live);
    // Q must follow the estimate far faster than that moves, yet rest on enough visits.
    let sharers = if spec.sharing == Some(Sharing::Independent) { 1 } else { learners.min(10) };
    let for_noise = 300.0 * setting.pairs as f64 / (setting.steps * sharers) as f64;
    let for_noise = if learners > 1 { for_noise.min(iterations / 50.0) } else { 0.0 };
    let window = (iterations / 200.0).clamp(1.1, 20.0).max(for_noise);
    let step_size = match is_live && learners > (setting.vehicles / 50).max(1) {
        // They sway their own census, so they need small steps, and a short memory of what it was.
        true => StepSize::Visits { power: 0.8, memory: 0.95 },
        false => StepSize::Visits { power: 0.7, memory: (100.0 - 100.0 / window).round() / 100.0 },
    };
    spec.update = Some(Update::Centred);
    spec.step_size.get_or_insert(step_size);
    // A sharp policy overreacts until Q has had some twenty visits a pair.
    let warm_up = 20.0 * setting.pairs as f64 / (iterations * setting.steps as f64);
    let over = one_digit(warm_up.clamp(0.1, 0.5));
    spec.sharpening.get_or_insert(Sharpening::Geometric { from: 0.01, over });
    let (from, to) = (0.1, 0.0003);
    spec.exploration.get_or_insert(match setting.has_rare_states && learners == 1 {
        true => Exploration::Thorough { from, to },
        false => Exploration::Decay { from, to },
    });
    // Forgetting faster pays only once an iteration's weight is small enough not to overshoot.
    spec.recency.get_or_insert(if iterations < 400.0 { 2.0 } else { 6.0 });
    spec.look_ahead.get_or_insert((iterations / 100.0).min(40.0));
}
