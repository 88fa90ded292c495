//! In an N-player game, the mean Nash gap of the group that loses most. A good crowd can hide such a group.

use crate::referee::role::Case;
use crate::referee::verdict::Reading;
use crate::results::{Checks, PolicySummary};

pub(super) const NAME: &str = Checks::NASH_GAP;

pub(super) fn read(case: &Case<'_>) -> Option<Reading> {
    // By the logit rule, a driver takes dearer routes on purpose.
    if case.terms.game.has_flows() && case.terms.operator.dispersion().is_some() {
        return None;
    }
    let groups = &case.evidence.groups;
    groups.iter().find(|group| case.terms.is_n_player && !group.gains.nash_gaps.is_empty())?;
    let worst = (0..groups.len()).filter_map(|group| case.excess_gap(group)).reduce(f64::max);
    let tolerances = case.terms.tolerances;
    let tolerance = match case.terms.game.has_flows() {
        true => tolerances.relative_gap,
        false => PolicySummary::MOST_EXCESS_REGRET * tolerances.policy,
    };
    Some(Reading::new(worst, tolerance, 0.0))
}
