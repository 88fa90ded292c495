//! What every room needs: ids, errors, limits, random streams, saved state and text.

pub(crate) mod abandon;
pub(crate) mod cell;
pub(crate) mod error;
pub(crate) mod figure;
pub(crate) mod limits;
pub(crate) mod memory;
pub(crate) mod order;
pub(crate) mod policy;
pub(crate) mod random;
pub(crate) mod saved;
pub(crate) mod space;
pub(crate) mod statistics;
pub(crate) mod stop;
pub(crate) mod text;

pub(crate) mod watch;
