mod errors;
mod fuzz;
mod meaning;
mod properties;
mod random_game;

use crate::basics::error::Result;
use crate::scenario::Scenario;

/// A scenario with these fields in its `Custom(...)`.
fn custom(fields: &str) -> Result<Scenario> {
    Scenario::parse(&format!("(game: Custom({fields}))"))
}
