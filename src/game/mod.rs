//! The games: what a vehicle may do, where that takes it, and what it earns.

mod catalogue;
mod chain;
pub(crate) mod custom;
mod foreign;
mod full;
pub(crate) mod layered;
mod layers;
mod mean_field;
mod model;
mod moves;
mod ring;
mod routing;
mod rules;
mod shape;
mod transitions;

pub(crate) use catalogue::{Catalogue, checksum_without_tables};
pub(crate) use chain::Chain;
pub(crate) use foreign::Foreign;
pub(crate) use full::{FullGame, Mechanics, Part, Presentation};
pub use layers::Layers;
pub(crate) use layers::Row;
pub(crate) use model::{Kernel, Model};
pub(crate) use moves::Moves;
pub(crate) use ring::Ring;
pub(crate) use routing::Routing;
pub use rules::{Game, Population};
pub(crate) use shape::{RoadMap, Shape};
pub use transitions::Transitions;
