//! The referee: exact solvers, and the checks that make a verdict. It reads plain data, and nothing
//! that it computes reaches a learner or moves the crowd.

mod advice;
mod checks;
mod evidence;
pub(crate) mod exact;
mod judge;
mod measurements;
mod noise;
mod remedy;
mod role;
mod settling;
mod table;
mod terms;
mod verdict;

pub(crate) use checks::policy::is_acceptable;
pub(crate) use evidence::{Consensus, Entry, Evidence, Gains, GroupEvidence};
pub(crate) use judge::{is_certain_failure, judge_policy, judge_run, scores};
pub(crate) use measurements::{
    DayFigures, Gap, GivenPolicy, GroupMeasurements, Measure, Measurements, PolicyFault,
    PolicyMeasurements, ResultTables, SamplingNoise, Score, Scored,
};
pub(crate) use noise::{Sample, simulate_noise};
pub(crate) use remedy::{Advice, MOST_ITERATIONS, raised};
pub(crate) use role::{Case, Referee};
pub(crate) use settling::{FIRST_WINDOW, Forecast, Settled, Settling, Window};
pub(crate) use table::{Populations, TableGame, TableSolver};
pub(crate) use terms::{Detail, Origin, Terms, Tolerances, Usual};
