//! The exact referee of layered games. One pass forward and one back judge a policy, at a cost that is
//! linear in the horizon. Nothing computed here reaches a learner or moves the crowd.

mod baselines;
mod distance;

mod forward;
mod krylov;
mod measure;
mod problem;
mod responding;
mod search;
mod solver;
mod stepping;
mod values;

pub(crate) use distance::Metric;
pub(crate) use forward::Course;
pub(crate) use measure::Attempt;
pub(crate) use problem::Problem;
pub(crate) use solver::Solver;
