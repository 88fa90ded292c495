//! The checks that every game gets.

mod crowd;
mod equilibrium;
mod policy;

pub(super) use policy::PolicyIsSound;
pub(crate) use policy::read_policy;

use super::criterion::Criterion;

pub(crate) fn usual_criteria() -> Vec<Box<dyn Criterion>> {
    vec![Box::new(crowd::AgreesWithCrowd), Box::new(equilibrium::IsAtEquilibrium)]
}
