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
//! - [`Simulation`] steps a world, and takes your own bevy systems.
//! - [`ScenarioBuilder`] changes a scenario's fields, and supplies your own [`Game`], [`Agent`],
//!   [`LearningRule`] or [`SharingRule`].
//! - [`judge`] gives the verdict on a policy from any tool.
//! - [`Outcome`] holds the results as values, and [`run_in_folder`] keeps checkpoints.
//!
//! The features `cli`, `report` and `sweep` are on by default.

#![warn(missing_docs)]
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "some helpers serve only the command")
)]

mod basics;
#[doc(hidden)]
pub mod bench;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod episodes;
mod formula;
mod game;
mod learn;
mod network;
#[cfg(feature = "python")]
mod python;
mod record;
mod referee;
#[cfg(feature = "report")]
mod report;
#[cfg(feature = "cli")]
mod reproduce;
mod results;
mod run;
mod scenario;
mod sim;
#[cfg(feature = "sweep")]
mod sweep;
#[cfg(test)]
mod testing;
mod traffic;

pub use basics::error::{Error, ErrorKind, Result};
pub use basics::policy::Backup;
pub use basics::random::Stream;
pub use basics::saved::{StateReader, StateWriter};
pub use basics::space::{ActionId, PopulationId, StateId};
pub use basics::statistics::Interval;
pub use basics::stop::Stop;
/// The version of bevy_ecs that a [`Simulation`]'s systems are written against.
pub use bevy_ecs;
pub use game::{Game, Layers, Population, Transitions};
pub use learn::{Agent, Choices, Knowledge, LearningRule, Observation, SharingRule, Stage};
pub use record::{EarlierWork, RunOptions, compare, run_in_folder};
pub use results::{
    ActionTable, Assumptions, Check, Checks, ClassSummary, Comparison, CountSummary, DayTables,
    Feedback, Finding, Findings, FlowSummary, Flows, GainsAndLosses, GroupRow, GroupSummary,
    HistoryRow, LinkChange, LinkRow, LinkTimeRow, NashGap, Outcome, PolicyChecks, PolicySummary,
    PopulationSummary, QueueSummary, Reference, Ruling, Scores, SettlingSummary, Stabiliser,
    TripChange, TripRow, TripSummary, Trips, Untrained, VehicleRow, Verdict,
};
pub use run::{
    Solution, SolveOptions, best_response, exploitability, judge, judge_file, judge_routes,
    mean_return, run, run_on_threads, score, score_file, solve, solve_with,
};
pub use scenario::{Scenario, ScenarioBuilder};
pub use sim::{
    Census, Clock, Learner, Observations, Phase, Player, Simulation, TickSet, Vehicle, Vehicles,
};
#[cfg(feature = "sweep")]
pub use sweep::{Sweep, SweepBuilder, SweepOutcome, SweepRun};

/// Runs the manual's program as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust-game.md")]
struct RustGameManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/episodes.md")]
struct Episodes;

#[cfg(doctest)]
#[doc = include_str!("../docs/extending.md")]
struct Extending;

#[cfg(doctest)]
#[doc = include_str!("../docs/simulation.md")]
struct SimulationManual;
