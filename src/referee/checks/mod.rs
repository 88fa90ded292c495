//! The checks that every game gets.

mod crowd;
mod equilibrium;

use super::criterion::Criterion;

pub(crate) fn usual_criteria() -> Vec<Box<dyn Criterion>> {
    vec![Box::new(crowd::AgreesWithCrowd), Box::new(equilibrium::IsAtEquilibrium)]
}
