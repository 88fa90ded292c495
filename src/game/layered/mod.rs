//! Games with a horizon, a start, ν or several populations.
//!
//! Their crowd is given by *flows*: for each row and action, the share of that layer which is there
//! and takes it.

mod catalogue;
mod foreign;
mod kernel;
mod model;
mod probe;
mod rules;

pub(crate) use foreign::ForeignLayers;
pub(crate) use kernel::LayerKernel;
pub(crate) use model::{LayeredModel, Tables};
pub(crate) use rules::LayeredRules;
