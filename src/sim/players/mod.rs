//! The crowd of an N-player game with tables. A *player* is a vehicle with a small learner of its own.
//!
//! It has a place in the crowd, as a follower does, and steps when the followers do. It has chosen its
//! action at the end of its last step, so the census that pays it holds the joint action of all.

mod crowd;
mod meetings;
mod passes;
mod publishing;
mod stepping;

pub(crate) use crowd::{PlayerCrowd, bytes_of_players, has_players, spawn_players};
pub(super) use crowd::{restore_players, save_players};
pub(super) use meetings::hold_meetings;
pub(crate) use passes::{Departure, Round};
pub(super) use publishing::{own_estimates, own_policies, publish_players};
pub(crate) use stepping::Players;
