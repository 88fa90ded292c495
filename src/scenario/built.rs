//! A game, with all that depends on its kind.

use std::sync::Arc;

use super::defaults::Defaults;
use crate::game::FullGame;
use crate::game::layered::LayeredModel;
use crate::referee::{GeneralReferee, Referee};
use crate::sim::{TabularWorld, WorldKind};
use crate::traffic::Traffic;

pub(super) struct BuiltGame {
    pub game: Arc<dyn FullGame>,
    pub referee: Arc<dyn Referee>,
    pub defaults: Defaults,
    pub world: Arc<dyn WorldKind>,
    pub traffic: Option<Arc<Traffic>>,
    pub layered: Option<Arc<LayeredModel>>,
}

impl BuiltGame {
    /// With the referee of any discounted game.
    pub fn new(game: impl FullGame, defaults: Defaults) -> Self {
        Self {
            game: Arc::new(game),
            referee: Arc::new(GeneralReferee),
            defaults,
            world: Arc::new(TabularWorld),
            traffic: None,
            layered: None,
        }
    }
}
