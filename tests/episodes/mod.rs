//! Games with a horizon, a start, `nu` or several populations.

mod folders;
mod input;
mod known_answers;
mod world;

use qmi_sim::{Scenario, StateId};

/// A short run, for tests of anything but how well it learns.
const BRIEF: [&str; 3] =
    ["learner.iterations=40", "learner.steps=3000", "crowd=(vehicles: 600, settling_ticks: 400)"];

fn uniform_policy(scenario: &Scenario) -> Vec<Vec<f64>> {
    let counts =
        (0..scenario.state_names().len()).map(|row| scenario.action_names(StateId::new(row)).len());
    counts.map(|count| vec![1.0 / count as f64; count]).collect()
}
