//! All that is special to traffic assignment: its game, its solver, its referee and its results.

mod assignment;
mod costs;
mod flows;
mod game;
mod layout;
mod referee;
mod roads;

pub(crate) use costs::Weights;
pub(crate) use game::Traffic;
pub(crate) use referee::TrafficReferee;
pub(crate) use roads::Roads;
