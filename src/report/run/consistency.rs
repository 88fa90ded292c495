//! Refuses records that contradict each other, so that the charts can index without checking.

use crate::basics::error::{Error, Result};
use crate::game::{RoadMap, Shape};
use crate::results::Record;
use crate::results::files::{LINK_TIMES, LINKS, POLICY, SCENE, STATES};

pub(super) fn check(record: &Record) -> Result<()> {
    match fault(record) {
        None => Ok(()),
        Some(fault) => Err(Error::input(format!("the report cannot be drawn: {fault}"))
            .with_help("the run's files have been changed since qmi wrote them")),
    }
}

fn fault(record: &Record) -> Option<String> {
    let (states, links) = (record.states.len(), record.links.len());
    let (positions, fits) = match &record.scene.shape {
        Shape::Network(map) if !is_whole(map) => {
            return Some(format!("the network in `{SCENE}` lacks some of its nodes or links"));
        }
        Shape::Network(map) if links > 0 => (links + 1, links == map.links.len()),
        _ if links > 0 => (0, false),
        Shape::Network(map) => (states, states == map.links.len() + 1),
        Shape::Grid { width, height, cells } => {
            (states, cells.len() == states && cells.iter().all(|[x, y]| x < width && y < height))
        }
        Shape::Ring { speeds } => {
            (states, states.checked_mul(*speeds) == Some(record.policy.len()))
        }
        Shape::States => (states, true),
        Shape::Layered { layers, states: shape } => {
            let is_drawn = match &**shape {
                Shape::Grid { width, height, cells } => {
                    cells.len() == layers.state_count()
                        && cells.iter().all(|[x, y]| x < width && y < height)
                }
                other => *other == Shape::States,
            };
            (layers.state_count(), is_drawn && states == layers.row_count())
        }
    };
    if links == 0 && (states == 0 || record.policy.len() < states) {
        return Some(format!("`{STATES}` or `{POLICY}` lacks rows"));
    }
    if !fits {
        return Some(format!(
            "`{STATES}`, `{POLICY}` or `{LINKS}` does not fit the game in `{SCENE}`"
        ));
    }
    let mut timed = record.day.iter().flat_map(|day| &day.link_times);
    if timed.any(|row| row.link as usize >= links) {
        return Some(format!("`{LINK_TIMES}` names a link that `{LINKS}` lacks"));
    }
    let replay = &record.scene.replay;
    let is_sound = replay.space_time.iter().all(|(_, census)| census.len() == positions)
        && replay.clips.iter().all(|clip| {
            let mut seen = clip.frames.iter().flatten().chain(&clip.learner);
            [clip.estimate.len(), clip.census.len()] == [positions; 2]
                && seen.all(|&position| (position as usize) < positions)
        });
    (!is_sound)
        .then(|| format!("the replay in `{SCENE}` is not of a game with {positions} map positions"))
}

fn is_whole(map: &RoadMap) -> bool {
    let mut named = map.links.iter().flatten().chain(&map.origins).chain(&map.destinations);
    !map.links.is_empty()
        && named.all(|&node| node < map.nodes.len())
        && map.coordinates.as_ref().is_none_or(|places| places.len() == map.nodes.len())
}
