//! What a check is given, and what it reads from that.

use super::exact::{Equilibrium, Problem};
use super::noise::Noise;
use super::settling::Settled;
use crate::results::Finding;
use crate::results::PolicySummary;

/// One of the checks behind a verdict.
pub(crate) trait Criterion {
    /// Its key in `summary.json`.
    fn name(&self) -> &'static str;

    fn read(&self, case: &Case<'_>) -> Reading;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerances {
    pub crowd: f64,
    pub equilibrium: f64,
    pub relative_gap: f64,
    /// A multiple of the limits on the parts of the policy check.
    pub policy: f64,
}

/// All that is known of the group that the verdict is about. Masses are by state.
pub(crate) struct Case<'a> {
    pub problem: Problem<'a>,
    pub tolerances: Tolerances,
    pub distance: &'a dyn Fn(&[f64], &[f64]) -> f64,
    pub estimate: &'a [f64],
    /// The exact population of the final policy.
    pub induced: &'a [f64],
    pub settled: &'a Settled,
    /// The nearest one, if any was found.
    pub equilibrium: Option<&'a Equilibrium>,
    /// The published policy against that equilibrium.
    pub policy_summary: Option<PolicySummary>,
    /// The distances that sampling alone gives the estimate and the census, under the final policy.
    pub estimate_noise: f64,
    pub census_noise: f64,
    /// The visits of a learner that does follow the equilibrium, and the population behind them.
    pub ideal_visits: &'a Noise,
    pub ideal_population: &'a [f64],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    /// `None` if there was nothing to measure against.
    pub value: Option<f64>,
    pub tolerance: f64,
    /// What sampling alone would give.
    pub noise: f64,
    /// Why the value decides nothing, if that is so.
    pub obstacle: Option<Finding>,
    /// How far off the referee's own reference may be.
    pub reference_error: f64,
}

impl Reading {
    pub const fn new(value: Option<f64>, tolerance: f64, noise: f64) -> Self {
        Self { value, tolerance, noise, obstacle: None, reference_error: 0.0 }
    }
}
