//! The engine: every vehicle is an entity, and one schedule moves them a tick at a time, in any game.
//!
//! A kind of game supplies [`Environments`], a [`CrowdKernel`] and a [`FiniteGame`]. Those of a
//! stationary game with one table of states are under `table`.

mod census;
mod clock;
mod crowd;
mod entities;
mod fault;
mod finite_game;
mod given_policy;
mod learners;
mod players;
mod recorders;
mod schedule;
mod setup;
mod simulation;
mod snapshot;
mod table;
#[cfg(test)]
mod tests;
mod trip_times;
mod vehicle;
mod vehicles;
mod workers;

pub use census::Census;
pub use clock::{Clock, Phase};
pub use learners::{Learner, Observations};
pub use schedule::TickSet;
pub use simulation::Simulation;
pub use vehicle::{Player, Vehicle};
pub use vehicles::Vehicles;

pub(crate) use crowd::SimdLevel;
pub(crate) use given_policy::{gains_in_a_crowd, gains_of_policy};
pub(crate) use learners::{
    AgentFactory, CentredAgent, OffPolicyAgent, OutsideAgent, RuleAgent, UserAgent, UserRule,
};
pub(crate) use setup::{Recipe, Setup};
pub(crate) use simulation::needs_actions;
pub(crate) use table::{TableEnvironment, TableEnvironments, TableKernel, no_trip_finished};

// What a kind of game is built from.
pub(crate) use clock::during;
pub(crate) use crowd::{
    CrowdKernel, CrowdSystems, Followers, Motion, Tally, Versions, spawn_followers,
};
pub(crate) use entities::{all, misfit, of_vehicles, to_vehicles};
pub(crate) use fault::{is_sound, keep_fault};
pub(crate) use finite_game::{FiniteGame, SAMPLES_PER_STRETCH, Sums};
pub(crate) use learners::{
    Batch, Communication, Decider, DynAgent, Environment, Environments, Intent, LearnerState,
    Published, STEP_COST, States, Teammate, in_order, join, members, of_one_type, roll,
};
pub(crate) use players::{Departure, Players, Round, bytes_of_players, spawn_players};
pub(crate) use recorders::{Freeze, History, deviator, final_policies};
pub(crate) use vehicle::{PositionCode, Sampled, VersionedPosition};
pub(crate) use workers::Workers;
