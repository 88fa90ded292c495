//! What a scenario says about its network files, and the weights that those may state.

use std::collections::BTreeMap;

use super::traffic_spec::{Queues, RoadsSpec, TrafficSpec, UnlistedTurns};
use super::values::Allowed;
use crate::basics::error::{Error, Result};
use crate::network::{Network, Renames, Settings, Units};
use crate::traffic::Weights;

pub(super) fn settings(spec: &TrafficSpec) -> Result<Settings> {
    let of_files = [
        ("mode", spec.mode.is_some()),
        ("units", spec.units.is_some()),
        ("lane_capacity", spec.lane_capacity.is_some()),
        ("unlisted_turns", spec.unlisted_turns.is_some()),
    ];
    refuse_without_file(matches!(spec.network, RoadsSpec::File(_)), &of_files)?;
    let units = spec.units.as_ref().map(|units| {
        Units::named([&units.length, &units.speed, &units.time].map(Option::as_deref), "game.units")
    });
    let lane_capacity =
        spec.lane_capacity.map(|value| Allowed::POSITIVE.check("game.lane_capacity", value));
    Ok(Settings {
        units: units.transpose()?.unwrap_or_default(),
        lane_capacity: lane_capacity.transpose()?,
        centroids: spec
            .centroids
            .as_ref()
            .map(|names| names.iter().map(|name| name.0.clone()).collect()),
        through_zones: spec.through_zones,
        has_clock: spec.queues.is_some_and(|queues| queues != Queues::Off),
        allows_unlisted_turns: spec.unlisted_turns.map(|turns| turns == UnlistedTurns::Allowed),
        ..of_links(&spec.mode, &spec.columns, spec.exact_ids)?
    })
}

/// The settings that every game on a network has.
pub(super) fn of_links(
    mode: &Option<String>,
    columns: &Option<BTreeMap<String, String>>,
    exact_ids: Option<bool>,
) -> Result<Settings> {
    let pairs = columns.iter().flatten().map(|(theirs, ours)| (theirs.as_str(), ours.as_str()));
    Ok(Settings {
        mode: mode.clone(),
        columns: Renames::new(pairs).map_err(|error| error.in_field("game.columns"))?,
        has_exact_ids: exact_ids == Some(true),
        ..Settings::default()
    })
}

/// `fields` are names, each with whether it is given.
pub(super) fn refuse_without_file(has_file: bool, fields: &[(&str, bool)]) -> Result<()> {
    match fields.iter().find(|(_, is_given)| *is_given && !has_file) {
        Some((name, _)) => {
            Err(Error::input(format!("`{name}` is for a network that is read from a file"))
                .in_field(format!("game.{name}")))
        }
        None => Ok(()),
    }
}

/// Call it once every file is read.
pub(super) fn ensure_columns_found(settings: &Settings) -> Result<()> {
    let Some((theirs, ours)) = settings.columns.first_unused() else { return Ok(()) };
    Err(Error::input(format!("no table has a column `{theirs}` that can be read as `{ours}`"))
        .with_help("the file's own heading comes first, as in `{\"CAP_AM\": \"capacity\"}`")
        .in_field("game.columns"))
}

/// Fills in the weights: the files' own, or else none.
pub(super) fn weights(spec: &mut TrafficSpec, network: &Network) -> Result<Weights> {
    let stated = network.factors();
    let fill = |field, weight, stated: Option<f64>| {
        Allowed::NOT_NEGATIVE.fill(field, weight, stated.unwrap_or(0.0))
    };
    Ok(Weights {
        toll: fill("game.toll_weight", &mut spec.toll_weight, stated.toll)?,
        length: fill("game.length_weight", &mut spec.length_weight, stated.length)?,
    })
}

/// Tells a user whose trips have no route what else may be in their way.
pub(super) fn explain(error: Error, obstacles: &[String]) -> Error {
    if obstacles.is_empty() || !error.to_string().contains("no route") {
        return error;
    }
    let causes = obstacles.join("; ");
    error.with_help(format!("a link is one-way; {causes}. `skip_unroutable: true` leaves such trips out, if others remain"))
}
