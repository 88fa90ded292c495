//! A city in which every vehicle has one trip, and drives it once a day. A tick is a day.

mod commuter;
mod day;
mod finite_game;
mod kernel;
mod logit;
mod own_agents;
mod saving;
#[cfg(test)]
mod tests;

pub(super) use commuter::{Commuter, Drive, LEAST_SAVING, News, Notes};
pub(crate) use kernel::CommuterKernel;
pub(super) use own_agents::{chosen_route, hand_out_routes, pay_agents};
pub(super) use saving::{restore_commuters, save_commuters};
