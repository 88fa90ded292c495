//! The estimate against the nearest equilibrium.

use crate::referee::criterion::{Case, Criterion, Reading};
use crate::referee::exact::{Equilibrium, induced};
use crate::results::Checks;

pub(super) struct IsAtEquilibrium;

impl Criterion for IsAtEquilibrium {
    fn name(&self) -> &'static str {
        Checks::EQUILIBRIUM
    }

    fn read(&self, case: &Case<'_>) -> Reading {
        let distance =
            case.equilibrium.map(|found| (case.distance)(case.estimate, &found.population));
        let noise = case.ideal_visits.of(|seen| (case.distance)(seen, case.ideal_population));
        Reading {
            reference_error: case.equilibrium.map_or(0.0, |found| reference_error(case, found)),
            ..Reading::new(distance, case.tolerances.equilibrium, noise)
        }
    }
}

/// How far the equilibrium's policy really leads from that equilibrium. Zero unless the game hides
/// a finer position than its states.
pub(super) fn reference_error(case: &Case<'_>, found: &Equilibrium) -> f64 {
    let model = case.problem.model;
    if model.resolution() == 1 {
        return 0.0;
    }
    let (motion, policy) = (model.motion(), model.policy_by_position(&found.policy));
    let by_position = induced(motion, &policy, &motion.start).population;
    let by_state = by_position.chunks(model.resolution()).map(|masses| masses.iter().sum());
    (case.distance)(&by_state.collect::<Vec<f64>>(), &found.population)
}
