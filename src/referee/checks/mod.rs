//! The checks behind every verdict.
//!
//! A check is a file here with a `NAME`, which is its key in `summary.json`, and a function `read`,
//! which gives `None` for a game that it does not apply to. Its line below brings it to every game.

use super::role::Case;
use super::verdict::{CheckContext, Reading};
use crate::results::Checks;

type Read = fn(&Case<'_>) -> Option<Reading>;

macro_rules! checks {
    ($($check:ident,)*) => {
        $(pub(super) mod $check;)*
        const CHECKS: &[(&str, Read)] = &[$(($check::NAME, $check::read)),*];
    };
}

checks! {
    crowd,
    equilibrium,
    relative_gap,
    policy,
    census,
    nash_gap,
}

pub(crate) fn apply_checks(case: &Case<'_>) -> Checks {
    let context = CheckContext {
        plainly_exploitable: case.measured.policy.is_plainly_exploitable,
        samples_per_pair: case.measured.samples_per_pair,
        iterations: case.terms.iterations,
    };
    Checks::new(CHECKS.iter().filter_map(|(name, read)| Some((*name, context.decide(read(case)?)))))
}
