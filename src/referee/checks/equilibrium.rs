//! The estimate against the nearest equilibrium.

use crate::referee::role::Case;
use crate::referee::verdict::Reading;
use crate::results::Checks;

pub(super) const NAME: &str = Checks::EQUILIBRIUM;

pub(super) fn read(case: &Case<'_>) -> Option<Reading> {
    let distance = case.vs_equilibrium(0, case.estimate());
    let noise = case.measured.noise.at_equilibrium;
    case.referee.has_reference().then(|| Reading {
        reference_error: case.measured.reference_error,
        ..Reading::new(distance, case.terms.tolerances.equilibrium, noise)
    })
}
