//! The optimum, tolls, classes, fleets, logit, changes and comparisons.

mod closed_forms;
mod input;
mod logit;
mod studies;

use qmi_sim::{Flows, Scenario, Solution, SolveOptions};

/// One road takes 20 minutes, and the other 10 + flow/100.
const PIGOU: &str = "(game: Traffic(
    network: Roads([(from: 1, to: 2, time: 20), (from: 1, to: 2, time: 10, capacity: 1000, b: 1, power: 1)]),
    demand: Trips([(1, 2, 1000)]),
))";

fn optimum(scenario: &Scenario) -> Solution {
    let mut options = SolveOptions::default();
    options.optimum = true;
    qmi_sim::solve_with(scenario, &options).unwrap()
}

fn total_time(flows: Option<&Flows>) -> f64 {
    flows.unwrap().summary.total_time.unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}
