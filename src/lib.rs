//! Learn a mean field game online with QM iteration (QMI), and check the result against a crowd.
//!
//! One vehicle learns from its own observations. Every other vehicle follows the policy that it
//! publishes. The verdict says whether its population estimate matches that crowd and is an
//! equilibrium.
//!
//! ```
//! use qmi_sim::{Scenario, Verdict};
//!
//! let scenario = Scenario::parse("(game: Ring(cells: 10, speeds: 10), crowd: (vehicles: 2000))")?;
//! let outcome = qmi_sim::run(&scenario)?;
//! println!("{outcome}");
//! assert_eq!(outcome.verdict(), Verdict::Pass);
//! # Ok::<(), qmi_sim::Error>(())
//! ```
//!
//! [`ScenarioBuilder`] changes a scenario's fields, and supplies your own [`Game`],
//! [`LearningRule`] or [`SharingRule`].

#![warn(missing_docs)]

#[doc(hidden)]
pub mod bench;
mod cell;
mod check;
#[doc(hidden)]
pub mod cli;
mod error;
mod exact;
mod figure;
mod formula;
mod game;
mod learn;
mod limits;
mod network;
mod persist;
mod policy;
mod random;
mod record;
mod report;
mod reproduce;
mod run;
mod scenario;
mod space;
mod statistics;
mod sweep;
#[cfg(test)]
mod testing;
mod text;
mod world;

pub use check::{Check, Finding, Verdict};
pub use error::{Error, ErrorKind, Result};
pub use game::{Game, Population};
pub use learn::{Knowledge, LearningRule, Observation, SharingRule, Stage};
pub use policy::Backup;
pub use random::Stream;
pub use run::{Outcome, Solution, run, run_on_threads, solve};
pub use scenario::{Scenario, ScenarioBuilder};
pub use space::{ActionId, StateId};

/// Runs the manual's program as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust-game.md")]
struct RustGameManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/extending.md")]
struct Extending;
