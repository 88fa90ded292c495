//! The referee: exact solvers, and the checks that make a verdict. It reads plain data, and nothing
//! that it computes reaches a learner or moves the crowd.

mod checks;
mod circumstances;
mod criterion;
mod diagnosis;
mod evidence;
pub(crate) mod exact;
mod explain;
mod general;
mod given_policy;
mod group_evaluation;
mod group_score;
mod judge;
mod noise;
mod reference;
mod remedy;
mod role;
mod settling;
mod trial;
mod verdict;

pub(crate) use checks::{read_policy, usual_criteria};
pub(crate) use criterion::Case;
pub(crate) use criterion::Criterion;
pub(crate) use criterion::Reading;
pub(crate) use criterion::Tolerances;
pub(crate) use evidence::Consensus;
pub(crate) use evidence::Detail;
pub(crate) use evidence::Entry;
pub(crate) use evidence::Evidence;
pub(crate) use evidence::GroupEvidence;
pub(crate) use evidence::Terms;
pub(crate) use evidence::Usual;
pub(crate) use explain::headline;
pub(crate) use general::GeneralReferee;
pub(crate) use given_policy::judge_policy;
pub(crate) use group_score::GroupScore;
pub(crate) use judge::judge;
pub(crate) use noise::{Sample, simulate_noise};
pub(crate) use remedy::{Advice, raised};
pub(crate) use role::Populations;
pub(crate) use role::Referee;
pub(crate) use settling::Settled;
pub(crate) use settling::Settling;
pub(crate) use trial::is_certain_failure;
pub(crate) use verdict::Standing;
