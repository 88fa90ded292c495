//! The estimate against the crowd's settled census.

use crate::referee::role::Case;
use crate::referee::verdict::Reading;
use crate::results::{Checks, Finding};

pub(super) const NAME: &str = Checks::CROWD;

pub(super) fn read(case: &Case<'_>) -> Option<Reading> {
    let noise = case.measured.noise.estimate.hypot(case.measured.noise.census);
    Some(Reading {
        obstacle: (!case.evidence.settled.is_settled).then_some(Finding::Unsettled),
        ..Reading::new(Some(case.estimate_vs_crowd()), case.terms.tolerances.crowd, noise)
    })
}
