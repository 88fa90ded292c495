//! The estimate against the crowd's settled census.

use crate::referee::criterion::{Case, Criterion, Reading};
use crate::results::{Checks, Finding};

pub(super) struct AgreesWithCrowd;

impl Criterion for AgreesWithCrowd {
    fn name(&self) -> &'static str {
        Checks::CROWD
    }

    fn read(&self, case: &Case<'_>) -> Reading {
        let distance = (case.distance)(case.estimate, &case.settled.population);
        let noise = case.estimate_noise.hypot(case.census_noise);
        Reading {
            obstacle: (!case.settled.is_settled).then_some(Finding::Unsettled),
            ..Reading::new(Some(distance), case.tolerances.crowd, noise)
        }
    }
}
