//! The values that a sweep began with, which it keeps when a default changes later.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::scenario::file_paths::without_file_paths;
use crate::scenario::{Scenario, outline};

/// Every point's scenario with its defaults filled in, and without the paths of its files.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct FilledPoints {
    /// Of the fields that were given, at every point.
    pub given_checksum: u32,
    /// Each is kept once, as it may be large.
    games: Vec<String>,
    /// `None` for a point that cannot run.
    points: Vec<Option<FilledPoint>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct FilledPoint {
    game: usize,
    game_checksum: u32,
    /// With `Game` in the game's place.
    ron: String,
}

impl FilledPoints {
    pub fn push(&mut self, scenario: Option<&Scenario>) {
        let point = scenario.and_then(|scenario| {
            let mut ron = without_file_paths(&scenario.setup.origin.ron);
            let span = outline::find(&ron, "game")?;
            let game =
                self.games.iter().rposition(|known| *known == ron[span.clone()]).unwrap_or_else(
                    || {
                        self.games.push(ron[span.clone()].to_owned());
                        self.games.len() - 1
                    },
                );
            ron.replace_range(span, "Game");
            Some(FilledPoint { game, game_checksum: scenario.setup.game.checksum(), ron })
        });
        self.points.push(point);
    }

    /// `today`, the scenario at `point`, with the stored values. `None` if its game has changed.
    pub fn refill(&self, point: u64, today: &Scenario) -> Option<Scenario> {
        let Some(stored) = self.points.get(point as usize)? else { return Some(today.clone()) };
        let ron = outline::set(&stored.ron, "game", self.games.get(stored.game)?)?;
        let ron = outline::set(&ron, "seed", &today.setup.seed.to_string())?;
        today.filled_as(&ron).ok().filter(|then| then.setup.game.checksum() == stored.game_checksum)
    }
}

/// Where the runs of a sweep get the values of the fields that are left out.
#[derive(Clone, Debug)]
pub(super) enum Begun {
    Today,
    WithFormat1,
    With(Arc<FilledPoints>),
}
