//! The referee of a stationary game whose states lie in one table.

mod measure;
mod referee;
mod solver;
mod table_game;

pub(crate) use solver::{DiscountedSolver, Populations, TableSolver};
pub(crate) use table_game::TableGame;
