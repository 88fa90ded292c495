//! The referee of a stationary game whose states lie in one table.

mod given;
mod measure;
mod referee;
mod solver;
mod table_game;

pub(crate) use solver::{Populations, TableSolver};
pub(crate) use table_game::TableGame;
