//! The published policy against the nearest equilibrium's. Where actions barely move the population,
//! any policy gives the right estimate, and only this check can tell.

use super::equilibrium::reference_error;
use crate::referee::criterion::{Case, Criterion, Reading, Tolerances};
use crate::results::{Checks, PolicySummary};

pub(crate) struct PolicyIsSound;

impl Criterion for PolicyIsSound {
    fn name(&self) -> &'static str {
        Checks::POLICY
    }

    fn read(&self, case: &Case<'_>) -> Reading {
        let error = case.equilibrium.map_or(0.0, |found| reference_error(case, found));
        Reading {
            reference_error: error / case.tolerances.equilibrium,
            ..read_policy(case.policy_summary, case.tolerances, case.estimate_noise)
        }
    }
}

/// The worst part, as a multiple of its own limit. Sampling noise excuses only the population.
pub(crate) fn read_policy(
    summary: Option<PolicySummary>,
    tolerances: Tolerances,
    noise: f64,
) -> Reading {
    let Some(summary) = summary else { return Reading::new(None, tolerances.policy, 0.0) };
    let choices = f64::max(
        summary.wrong_decisions / PolicySummary::MOST_WRONG_DECISIONS,
        summary.excess_regret / PolicySummary::MOST_EXCESS_REGRET,
    );
    let worst = choices.max(summary.induced_vs_equilibrium / tolerances.equilibrium);
    let noise = if choices > tolerances.policy { 0.0 } else { noise / tolerances.equilibrium };
    Reading::new(Some(worst), tolerances.policy, noise)
}
