//! The defaults that go with the centred update.

use super::spec::{LearnerSpec, Update};
use crate::learn::tabular::StepSize;
use crate::learn::{Exploration, Sharpening};
use crate::results::Feedback;

/// What the defaults depend on.
pub(super) struct Setting {
    pub iterations: u64,
    pub steps: u64,
    pub pairs: usize,
    pub vehicles: u64,
}

pub(super) fn fill(spec: &mut LearnerSpec, setting: &Setting) {
    let iterations = setting.iterations as f64;
    let learners = spec.count.map_or(1, |count| count.0);
    let is_live = spec.feedback == Some(Feedback::Live);
    // Q must follow the estimate far faster than that moves, yet rest on enough visits.
    let for_noise =
        f64::min(300.0 * setting.pairs as f64 / setting.steps as f64, iterations / 10.0);
    let window =
        (iterations / 200.0).clamp(1.1, 20.0).max(if learners > 1 { for_noise } else { 0.0 });
    let step_size = match is_live
        && (learners > setting.vehicles / 50 || learners > 1 && setting.vehicles < 10_000)
    {
        // Learners that make up their own census are damped by nothing but small steps.
        true => StepSize::Visits { power: 0.8, memory: 1.0 },
        false => StepSize::Visits { power: 0.7, memory: (100.0 - 100.0 / window).round() / 100.0 },
    };
    spec.update = Some(Update::Centred);
    spec.step_size.get_or_insert(step_size);
    spec.sharpening.get_or_insert(Sharpening::Geometric { from: 0.01, over: 0.1 });
    spec.exploration.get_or_insert(Exploration::Decay { from: 0.1, to: 0.0003 });
    spec.recency.get_or_insert(6.0);
    spec.look_ahead.get_or_insert((iterations / 100.0).min(40.0));
}
