//! Scenarios: from RON text to validated values.

mod budget;
mod builder;
mod built;
pub(crate) mod built_in;
mod capabilities;
mod centred;
mod changes;
mod checked;
mod classes;
mod continued;
mod crowd;
mod custom;
mod defaults;
pub(crate) mod file_paths;
mod format_1;
mod games;
mod groups;
mod layered;
pub(crate) mod outline;
mod planning;
mod players;
#[cfg(feature = "python")]
mod portable;
mod queues;
mod references;
mod resolve;
pub(crate) mod ron_text;
mod source;
pub(crate) mod spec;
#[cfg(test)]
mod tests;
mod traffic;
mod traffic_files;
mod traffic_spec;
mod values;

pub(crate) use continued::Difference;
pub(crate) use continued::StoredScenario;
pub(crate) use source::DefaultsOf;

pub(crate) use built::Exact;
pub(crate) use checked::Solver;

pub use builder::ScenarioBuilder;
pub use checked::Scenario;
pub(crate) use values::Whole;
