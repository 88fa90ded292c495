//! The ECS world of a layered game: a learner for each population, and a crowd of all of them.

mod crowd;
mod kind;
mod learning;
mod outside;
mod player;
mod settling;
mod shared;

pub(crate) use kind::LayeredWorld;
