//! One scenario, from start to verdict.
mod describe;
mod solve;
mod start;
pub(crate) use describe::describe;
pub(crate) use solve::SolverRow;
pub use solve::{Solution, solve};
pub(crate) use start::{admit, default_threads};
pub use start::{run, run_on_threads};
