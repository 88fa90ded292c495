//! Traffic with a clock: vehicles depart at their own times, and queue in first-in, first-out links.
//!
//! A tick of the engine is a whole *day*, on which every vehicle drives one trip. Times within it are in
//! minutes. A vehicle's *wait* on a link is its time there beyond free flow. The *gap* is the share of all
//! travel cost that the cheapest routes would save, each from its own departure and in the day's real queues.

mod calendar;
mod city;
mod commuters;
mod crowd;
mod day;
mod driver;
mod estimate;
mod game;
mod gap;
mod given;
mod intervals;
mod kernel;
mod links;
mod referee;
mod results;
mod search;
mod solver;
#[cfg(test)]
mod tests;

pub(crate) use commuters::usual_days;
pub(crate) use game::RushHour;
pub(crate) use given::judge_routes;
pub(crate) use kernel::QueueKernel;
pub(crate) use links::Storage;
pub(crate) use solver::solve_rush_hour;
