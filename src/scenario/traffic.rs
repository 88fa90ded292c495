//! Builds the Traffic game that a scenario describes.

use std::path::Path;
use std::sync::Arc;

use super::built::BuiltGame;
use super::classes::{self, Copies};
use super::traffic_spec::{Tolls, TrafficSpec};
use super::{changes, queues, traffic_files};
use crate::basics::error::{Error, Result};
use crate::basics::figure::Count;
use crate::traffic::{Externality, Roads, Traffic};

/// `dispersion` is that of a softmax policy.
pub(super) fn build(
    spec: &mut TrafficSpec,
    folder: &Path,
    dispersion: Option<f64>,
) -> Result<BuiltGame> {
    let Copies { network, demand, classes, reference, obstacles } = classes::read(spec, folder)?;
    let externality = match spec.tolls {
        Some(Tolls::Marginal) => Externality::Tolled,
        Some(Tolls::Fixed) | None => Externality::Ignored,
    };
    let skips_unroutable = *spec.skip_unroutable.get_or_insert(false);
    let mut games: Vec<Traffic> = Vec::new();
    for (since, network) in changes::networks(network, &classes, &spec.changes)? {
        let explain = |error: Error, field: &str| match (since, spec.changes.is_empty()) {
            (0, true) => error.in_field(field),
            (0, false) => error.about("with the `changes`").in_field(field),
            _ => error
                .about(&format!("after the change on day {}", Count(since + 1)))
                .in_field("game.changes"),
        };
        let roads = Roads::new(network, classes.clone(), externality)
            .map_err(|error| explain(error, "game.network"))?;
        let mut game = Traffic::new(roads, &demand, skips_unroutable)
            .map_err(|error| explain(traffic_files::explain(error, &obstacles), "game"))?;
        if games.last().is_some_and(|earlier| earlier.trips != game.trips) {
            let error = Error::input(
                "other trips have a route than before, and a run cannot skip trips on some days alone",
            );
            return Err(explain(error, "game.changes"));
        }
        game.since = since;
        games.push(game);
    }
    let mut game = games.pop().expect("there is a last network");
    game.earlier = games.into_iter().map(Arc::new).collect();
    (game.reference, game.dispersion) = (reference, dispersion);
    let traffic = Arc::new(game);
    Ok(match queues::build(spec, &traffic, &demand)? {
        Some(game) => BuiltGame::Queues(game.into()),
        None => BuiltGame::Traffic(traffic),
    })
}
