//! Where the sites of a network or a grid lie on the page.

mod layout;
mod roads;
mod tiles;

pub(super) use roads::Roads;
pub(super) use tiles::Tiles;
