//! One scenario, from start to verdict.
mod describe;
mod judge;
mod policy_file;
mod route_file;
mod solve;
mod solve_options;
mod start;
pub(crate) use describe::describe;
#[cfg(feature = "python")]
pub(crate) use judge::Given;
pub use judge::{
    best_response, exploitability, judge, judge_file, judge_routes, mean_return, score, score_file,
};
pub use solve::{Solution, solve, solve_with};
pub(crate) use solve::{SolverRow, solve_watched};
pub use solve_options::SolveOptions;
pub(crate) use start::{admit, default_threads};
pub use start::{run, run_on_threads};
