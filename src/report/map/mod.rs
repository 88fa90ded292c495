//! Where the map positions of a network or a grid lie on the page.

mod courses;
mod layout;
mod roads;
mod tiles;

pub(super) use roads::Roads;
pub(super) use tiles::Tiles;
