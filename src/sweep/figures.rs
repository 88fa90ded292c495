//! The figures that a sweep keeps of each run. Their names are columns, and a plot's `y`.

use crate::basics::statistics::{Interval, Moments};

/// Each with its label, in the order of the columns.
pub(super) const FIGURES: &[(&str, &str)] = &[
    (PASSED, "share of runs that pass"),
    ("mse", "MSE"),
    ("estimate_vs_equilibrium", "distance to the equilibrium"),
    ("estimate_vs_crowd", "distance to the crowd"),
    ("estimate_vs_induced", "distance to the policy's population"),
    ("crowd_vs_equilibrium", "crowd's distance to the equilibrium"),
    ("snapshot_vs_induced", "one snapshot's distance"),
    ("untrained_vs_equilibrium", "untrained distance"),
    ("exploitability", "exploitability"),
    ("equilibrium_exploitability", "equilibrium's exploitability"),
    ("q_gap", "Q gap"),
    ("deviation_gain", "gain from deviating"),
    ("relative_gap", "relative gap"),
    ("learner_mse", "one learner's MSE"),
    ("spread", "spread between learners"),
    ("numbers_communicated", "numbers communicated"),
    ("mse_noise", "MSE of sampling noise alone"),
    ("residual", "residual"),
    ("spectral_radius", "spectral radius"),
    ("mixing_time", "mixing time"),
    ("iterations", "iterations"),
    ("nash_gap", "mean Nash gap of the learners"),
    ("nash_gap_99", "Nash gap of the worst 1%"),
    ("total_time", "total time"),
    ("mean_time", "mean trip time"),
    ("mean_trip_cost", "mean trip cost"),
    ("toll_revenue", "toll revenue"),
    ("fleet_mean_time", "mean trip time in the fleets"),
    ("selfish_mean_time", "mean trip time outside the fleets"),
    ("price_of_anarchy", "price of anarchy"),
];

/// 1 for a verdict of `pass` or a solver that converged, and otherwise 0.
pub(super) const PASSED: &str = "passed";

/// Those that are also kept by iteration.
pub(super) const BY_ITERATION: [&str; 4] =
    ["mse", "estimate_vs_equilibrium", "exploitability", "q_gap"];

/// Those that cost extra solving, which only `detail: Full` pays for.
pub(super) const COSTLY: [&str; 2] = ["spectral_radius", "mixing_time"];
pub(super) const COSTLY_BY_ITERATION: [&str; 2] = ["exploitability", "q_gap"];

pub(super) fn label(name: &str) -> &str {
    FIGURES.iter().find(|(known, _)| *known == name).map_or(name, |(_, label)| label)
}

pub(super) fn interval(name: &str, moments: &Moments) -> Option<Interval> {
    if name == PASSED { moments.share_interval() } else { moments.interval() }
}
