//! A game, with all that depends on its kind.

use std::sync::Arc;

use super::defaults::Defaults;
use crate::game::FullGame;
use crate::referee::{GeneralReferee, Referee};

pub(super) struct BuiltGame {
    pub game: Arc<dyn FullGame>,
    pub referee: Arc<dyn Referee>,
    pub defaults: Defaults,
}

impl BuiltGame {
    /// With the referee of any discounted game.
    pub fn new(game: impl FullGame, defaults: Defaults) -> Self {
        Self { game: Arc::new(game), referee: Arc::new(GeneralReferee), defaults }
    }
}
