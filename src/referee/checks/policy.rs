//! The published policy against the nearest equilibrium's. Where actions barely move the population,
//! any policy gives the right estimate, and only this check can tell.

use crate::referee::measurements::PolicyFault;
use crate::referee::role::Case;
use crate::referee::terms::Tolerances;
use crate::referee::verdict::Reading;
use crate::results::{Checks, PolicySummary};

pub(super) const NAME: &str = Checks::POLICY;

pub(super) fn read(case: &Case<'_>) -> Option<Reading> {
    let tolerances = case.terms.tolerances;
    Some(Reading {
        reference_error: case.measured.reference_error / tolerances.equilibrium,
        ..read_fault(case.measured.policy.fault, tolerances, case.measured.noise.estimate)
    })
}

/// `noise` is the distance that sampling alone gives the estimate.
pub(crate) fn read_fault(fault: PolicyFault, tolerances: Tolerances, noise: f64) -> Reading {
    match fault {
        PolicyFault::RelativeGap(gap) => {
            Reading::new(gap.value, tolerances.relative_gap, gap.noise)
        }
        PolicyFault::Regret(summary) => read_regret(summary, tolerances, noise),
    }
}

/// The worst part, as a multiple of its own limit. Sampling noise excuses only the population.
fn read_regret(summary: Option<PolicySummary>, tolerances: Tolerances, noise: f64) -> Reading {
    let Some(summary) = summary else { return Reading::new(None, tolerances.policy, 0.0) };
    let choices = f64::max(
        summary.wrong_decisions / PolicySummary::MOST_WRONG_DECISIONS,
        summary.excess_regret / PolicySummary::MOST_EXCESS_REGRET,
    );
    let choices = summary
        .lost_share
        .map_or(choices, |lost| choices.min(lost / PolicySummary::NEGLIGIBLE_SHARE));
    let worst = choices.max(summary.induced_vs_equilibrium / tolerances.equilibrium);
    let noise = if choices > tolerances.policy { 0.0 } else { noise / tolerances.equilibrium };
    Reading::new(Some(worst), tolerances.policy, noise)
}

pub(crate) fn is_acceptable(summary: Option<PolicySummary>, tolerances: Tolerances) -> bool {
    read_regret(summary, tolerances, 0.0).value.is_some_and(|value| value <= tolerances.policy)
}
