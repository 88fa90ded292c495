//! The share of all travel cost that the cheapest routes would save, at the estimate's link flows.

use crate::referee::role::Case;
use crate::referee::verdict::Reading;
use crate::results::Checks;

pub(super) const NAME: &str = Checks::RELATIVE_GAP;

pub(super) fn read(case: &Case<'_>) -> Option<Reading> {
    let gap = case.measured.relative_gap?;
    Some(Reading::new(gap.value, case.terms.tolerances.relative_gap, gap.noise))
}
