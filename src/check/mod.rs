//! Noise, settling and the verdict, as plain functions of populations and chains.

mod diagnosis;
mod explain;
mod noise;
mod settling;
mod verdict;
mod yardstick;

pub(crate) use diagnosis::Circumstances;
pub(crate) use explain::explain;
pub(crate) use noise::{Noise, Sample, simulate_noise};
pub(crate) use settling::{Settled, Settling};
pub use verdict::{Check, Finding, Verdict};
pub(crate) use verdict::{Evidence, Judgement, Reading, Tolerances, judge};
pub(crate) use yardstick::{flow_distance, site_distance, state_distance};
