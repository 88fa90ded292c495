//! In an N-player game, the crowd's settled census against the nearest equilibrium.

use crate::referee::role::Case;
use crate::referee::verdict::Reading;
use crate::results::{Checks, Finding};

pub(super) const NAME: &str = Checks::CENSUS;

pub(super) fn read(case: &Case<'_>) -> Option<Reading> {
    (case.terms.is_n_player && case.referee.has_reference()).then(|| Reading {
        obstacle: (!case.evidence.settled.is_settled).then_some(Finding::Unsettled),
        reference_error: case.measured.reference_error,
        ..Reading::new(
            case.vs_equilibrium(0, &case.crowd()),
            case.terms.tolerances.equilibrium,
            case.measured.noise.census,
        )
    })
}
