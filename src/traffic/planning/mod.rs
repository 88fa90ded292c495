//! The planning driver, and its world. Nothing here has an entry for every destination and link.

mod advice;
mod checks;
mod crowd;
mod demand;
mod evidence;
mod frozen;
mod judge;
mod learning;
mod link_view;
mod motorist;
mod planner;
mod publishing;
mod settling;
mod sharing;
#[cfg(test)]
mod tests;
mod world;

pub(crate) use link_view::LinkView;
pub(crate) use world::PlanningWorld;
