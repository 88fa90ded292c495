//! Wardrop's user equilibrium, which is the sharp limit of the Traffic game.

mod gap;
mod paths;
mod solver;
mod start;

pub(crate) use gap::cheapest_total;
pub(super) use gap::{gaps, relative_gap, worst_gap};
pub(super) use solver::{TOLERANCE, solve_near};
pub(crate) use solver::{assign, optimise};
