//! Games with a horizon, a start, ν or several populations.
//!
//! Their crowd is given by *flows*: for each row and action, the share of that layer which is there
//! and takes it.

mod foreign;
mod kernel;
mod model;
mod probe;
mod rules;
mod tables;
mod view;

pub(crate) use foreign::ForeignLayers;
pub(crate) use kernel::LayerKernel;
pub(crate) use model::LayeredModel;
pub(crate) use rules::LayeredRules;
pub(crate) use tables::Tables;
pub(crate) use view::RowView;
