//! Results to and from a folder, and runs that keep checkpoints there.

mod checkpoint;
mod checkpointed;
mod comparison;
mod draft;
mod folder;
mod format_1;
mod format_2;
mod geojson;
mod json;
mod layered;
mod lock;
mod options;
mod outcome;
mod ownership;
mod ruling;
mod session;
mod solution;
pub(crate) mod table;
#[cfg(test)]
mod tests;

pub(crate) use checkpoint::Checkpoint;
pub(crate) use checkpointed::finish_with_checkpoints;
pub use comparison::compare;
pub(crate) use draft::Draft;
pub(crate) use folder::Folder;
pub(crate) use json::json;
pub(crate) use json::read_json;
pub(crate) use options::CHOICES;
pub use options::{EarlierWork, RunOptions};
pub(crate) use outcome::RUN_RESULTS;
pub(crate) use session::Session;
pub use session::run_in_folder;
