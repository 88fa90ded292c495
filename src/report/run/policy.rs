//! The final policy, in the form that suits the game.

use super::grid_policy;
use super::style::{LEARNER, NEGLIGIBLE};
use crate::basics::figure::Figure;
use crate::report::chart::{Axis, COLOURS, Colour, Heat, Panel, Plot, Ramp, Series, Side, Style};
use crate::report::map::Roads;
use crate::report::map_positions::{Geometry, MOST_NAMED, MapPositions};
use crate::results::study::Point;
use crate::results::{PolicyRow, Record};

const MOST_COLUMNS: usize = 100;
const MOST_ACTIONS: usize = 60;

pub(super) fn panels(record: &Record, positions: &MapPositions<'_>) -> Vec<Panel> {
    let by_state: Vec<&[PolicyRow]> = record.policy.chunk_by(|a, b| a.state == b.state).collect();
    match &positions.geometry {
        Geometry::Network(roads) => vec![turning_shares(record, positions, roads)],
        // A user's game may give two states one name.
        _ if by_state.len() != positions.names.len() => Vec::new(),
        &Geometry::Ring { speeds } => {
            vec![speeds_by_cell(&by_state, speeds), table(&by_state, positions)]
        }
        Geometry::Grid(tiles) => grid_policy::panels(&by_state, tiles),
        Geometry::States => {
            vec![bars(&by_state, positions).unwrap_or_else(|| table(&by_state, positions))]
        }
    }
}

fn speeds_by_cell(by_state: &[&[PolicyRow]], speeds: usize) -> Panel {
    let speed = |action: usize| action as f64 / speeds as f64;
    let cells = by_state.iter().enumerate().step_by(by_state.len().div_ceil(300));
    let points = cells.map(|(cell, rows)| {
        let quantile = |share: f64| {
            let mut below = 0.0;
            let action = rows.iter().position(|row| {
                below += row.probability;
                below >= share
            });
            speed(action.unwrap_or(rows.len() - 1))
        };
        let mean = rows.iter().enumerate().map(|(action, row)| row.probability * speed(action));
        Point { x: cell as f64, y: mean.sum(), band: Some([0.1, 0.9].map(quantile)) }
    });
    let (name, points) = ("mean speed".to_owned(), points.collect());
    let series = Series { name, colour: LEARNER, style: Style::Line, points };
    Plot::new(Axis::linear("cell"), Axis::zero_based("speed in cells per tick"), vec![series]).panel(
        "policy",
        "Speed by position",
        "The speed that the final policy chooses. The band holds the middle 80% of its choices.",
    )
}

/// `None` unless states and actions are few.
fn bars(by_state: &[&[PolicyRow]], positions: &MapPositions<'_>) -> Option<Panel> {
    let actions = distinct(by_state.iter().copied().flatten().map(|row| &*row.action), COLOURS + 1);
    if actions.len() > COLOURS || by_state.len() > MOST_NAMED {
        return None;
    }
    let series = actions.iter().enumerate().map(|(index, action)| {
        let points = by_state.iter().enumerate().map(|(state, rows)| {
            (state as f64, rows.iter().find(|row| row.action == *action).map(|row| row.probability))
        });
        Series::new(action, Colour::Series(index), Style::Bars, points)
    });
    let plot = Plot::new(
        Axis::named("state", positions.names.clone()),
        Axis::zero_based("probability"),
        series.collect(),
    );
    Some(plot.panel("policy", "The final policy", "The probability of each action in each state."))
}

/// The first `most`, in order of appearance.
pub(super) fn distinct<'a>(names: impl Iterator<Item = &'a str>, most: usize) -> Vec<String> {
    names.fold(Vec::new(), |mut seen: Vec<String>, name| {
        if seen.len() < most && seen.iter().all(|other| other != name) {
            seen.push(name.to_owned());
        }
        seen
    })
}

/// States across and actions up. Actions go by name, or by position if there are many names.
fn table(by_state: &[&[PolicyRow]], positions: &MapPositions<'_>) -> Panel {
    let lineup = positions.line_up(MOST_COLUMNS);
    let shown: Vec<&[PolicyRow]> =
        lineup.positions().map(|state| by_state[state as usize]).collect();
    let names = distinct(shown.iter().copied().flatten().map(|row| &*row.action), MOST_ACTIONS + 1);
    let most = shown.iter().map(|rows| rows.len()).max().unwrap_or(1);
    let stride = most.div_ceil(MOST_ACTIONS);
    let blocks = most.div_ceil(stride);
    let numbered = |label: &str, unit: f64| Side {
        axis: Axis::linear(label),
        ends: [0.0, (blocks * stride) as f64 * unit],
        names: (0..blocks)
            .map(|at| format!("{label} {}", Figure((at * stride) as f64 * unit)))
            .collect(),
    };
    let (rows, is_by_name) = match positions.geometry {
        Geometry::Ring { speeds } => (numbered("speed", 1.0 / speeds as f64), false),
        _ if names.len() > MOST_ACTIONS => (numbered("action number", 1.0), false),
        _ => (
            Side {
                axis: Axis::named("action", names.clone()),
                ends: [0.0; 2],
                names: names.clone(),
            },
            true,
        ),
    };
    let probability = |column: usize, row: usize| {
        let choices: &[PolicyRow] = shown[column];
        if is_by_name {
            choices
                .iter()
                .find(|choice| choice.action == names[row])
                .map(|choice| choice.probability)
        } else {
            Some(choices.chunks(stride).nth(row)?.iter().map(|choice| choice.probability).sum())
        }
    };
    let cells =
        (0..shown.len()).flat_map(|column| (0..rows.names.len()).map(move |row| (column, row)));
    let likeliest = cells.filter_map(|(column, row)| probability(column, row)).fold(0.0, f64::max);
    let ramp = Ramp::between("probability", 0.0, if likeliest > 0.5 { 1.0 } else { likeliest });
    let mut caption = format!("The probability of each action in each {}.", positions.noun);
    if lineup.step > 1.0 {
        caption += &format!(" One {} in {} is shown.", positions.noun, lineup.step);
    }
    if shown.iter().any(|choices| choices.len() < rows.names.len()) {
        caption += " An action that is not legal is left blank.";
    }
    let ends = [0.0, lineup.step * shown.len() as f64];
    let columns = Side { axis: lineup.axis, ends, names: lineup.headings };
    Panel::new(
        "policy-table",
        "The final policy",
        &caption,
        Heat { columns, rows, ramp }.draw(probability),
    )
}

/// A policy's own population says how its vehicles divide at a node, whichever way they came.
fn turning_shares(record: &Record, positions: &MapPositions<'_>, roads: &Roads<'_>) -> Panel {
    let load = |link: usize| {
        if positions.is_traffic { positions.estimate[link] } else { record.states[link].induced }
    };
    let (map, mut leaving) = (roads.map, vec![0.0; roads.map.nodes.len()]);
    map.links.iter().enumerate().for_each(|(link, &[tail, _])| leaving[tail] += load(link));
    let shares = map.links.iter().enumerate().map(|(link, &[tail, _])| {
        (load(link) > NEGLIGIBLE).then(|| 100.0 * load(link) / leaving[tail])
    });
    let shares: Vec<Option<f64>> = shares.collect();
    let ramp = Ramp::between("% of the vehicles that leave the node", 0.0, 100.0);
    let drawing = roads.draw(&shares, &ramp, |link| {
        let (share, node) = (Figure(shares[link].unwrap_or(0.0)), &map.nodes[map.links[link][0]]);
        vec![positions.heading(link), format!("{share}% of the vehicles that leave {node}")]
    });
    let source =
        if positions.is_traffic { "in the learned flows" } else { "under the final policy" };
    let caption = format!(
        "How the vehicles at each node divide between the links out of it, {source}. Grey links are not used."
    );
    Panel::new("policy", "Turning shares", &caption, drawing)
}
