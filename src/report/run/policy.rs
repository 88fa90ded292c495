//! The final policy, in the form that suits the game.

use std::f64::consts::FRAC_1_SQRT_2;

use super::LEARNER;
use crate::figure::Figure;
use crate::record::study::Point;
use crate::record::{PolicyRow, Record};
use crate::report::chart::{
    Area, Axis, Colour, Heat, Panel, Path, Plot, Ramp, Series, Side, Style, Xy, legend,
};
use crate::report::map::{Roads, Tiles};
use crate::report::sites::{Geometry, Sites};

const MOST_COLUMNS: usize = 100;
const MOST_ACTIONS: usize = 60;
const MOST_COLOURS: usize = 7;

pub(super) fn panels(record: &Record, sites: &Sites<'_>) -> Vec<Panel> {
    let by_state: Vec<&[PolicyRow]> = record.policy.chunk_by(|a, b| a.state == b.state).collect();
    match &sites.geometry {
        Geometry::Network(roads) => vec![turning_shares(record, sites, roads)],
        // A user's game may give two states one name.
        _ if by_state.len() != sites.names.len() => Vec::new(),
        &Geometry::Ring { speeds } => {
            vec![speeds_by_cell(&by_state, speeds), table(&by_state, sites)]
        }
        Geometry::Grid(tiles) => {
            vec![likeliest_actions(&by_state, tiles), values(&by_state, tiles)]
        }
        Geometry::States => vec![table(&by_state, sites)],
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

/// States across and actions up. Actions go by name, or by position if there are many names.
fn table(by_state: &[&[PolicyRow]], sites: &Sites<'_>) -> Panel {
    let lineup = sites.line_up(MOST_COLUMNS);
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
    let (rows, is_by_name) = match sites.geometry {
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
    let mut caption = format!("The probability of each action in each {}.", sites.noun);
    if lineup.step > 1.0 {
        caption += &format!(" One {} in {} is shown.", sites.noun, lineup.step);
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

/// The first `most`, in order of appearance.
fn distinct<'a>(names: impl Iterator<Item = &'a str>, most: usize) -> Vec<String> {
    names.fold(Vec::new(), |mut seen: Vec<String>, name| {
        if seen.len() < most && seen.iter().all(|other| other != name) {
            seen.push(name.to_owned());
        }
        seen
    })
}

/// A policy's own population says how its vehicles divide at a node, whichever way they came.
fn turning_shares(record: &Record, sites: &Sites<'_>, roads: &Roads<'_>) -> Panel {
    let load = |link: usize| {
        if sites.is_traffic { sites.estimate[link] } else { record.states[link].induced }
    };
    let (map, mut leaving) = (roads.map, vec![0.0; roads.map.nodes.len()]);
    map.links.iter().enumerate().for_each(|(link, &[tail, _])| leaving[tail] += load(link));
    let shares =
        map.links.iter().enumerate().map(|(link, &[tail, _])| {
            (load(link) > 1e-12).then(|| 100.0 * load(link) / leaving[tail])
        });
    let shares: Vec<Option<f64>> = shares.collect();
    let ramp = Ramp::between("% of the vehicles that leave the node", 0.0, 100.0);
    let drawing = roads.draw(&shares, &ramp, |link| {
        let (share, node) = (Figure(shares[link].unwrap_or(0.0)), &map.nodes[map.links[link][0]]);
        vec![sites.heading(link), format!("{share}% of the vehicles that leave {node}")]
    });
    let source = if sites.is_traffic { "in the learned flows" } else { "under the final policy" };
    let caption = format!(
        "How the vehicles at each node divide between the links out of it, {source}. Grey links are not used."
    );
    Panel::new("policy", "Turning shares", &caption, drawing)
}

fn likeliest_actions(by_state: &[&[PolicyRow]], tiles: &Tiles) -> Panel {
    let mut chosen: Vec<Option<&str>> = vec![None; tiles.count()];
    for (rows, &tile) in by_state.iter().zip(&tiles.tile_of) {
        let best = rows.iter().rev().max_by(|a, b| a.probability.total_cmp(&b.probability));
        chosen[tile] = chosen[tile].or(best.map(|row| &*row.action));
    }
    let names = distinct(chosen.iter().flatten().copied(), usize::MAX);
    let indices: Vec<Option<usize>> = chosen
        .iter()
        .map(|&action| names.iter().position(|name| Some(&**name) == action))
        .collect();
    let levels: Vec<_> =
        indices.iter().map(|index| index.map(|index| index.min(MOST_COLOURS))).collect();
    let class = |level: usize| {
        format!(
            "cell pale {}",
            if level < MOST_COLOURS { Colour::Series(level) } else { Colour::Muted }
        )
    };
    let (mut drawing, mut arrows) = (tiles.paint(&levels, class), Path::default());
    for (tile, action) in chosen.iter().enumerate().filter(|_| tiles.side >= 8.0) {
        if let Some(heading) = action.and_then(compass) {
            let centre = tiles.corner(tile).map(|along| along + tiles.side / 2.0);
            arrow(&mut arrows, centre, heading.map(|along| along * (0.3 * tiles.side).min(9.0)));
        }
    }
    drawing.path("arrow ink", arrows);
    let other = (names.len() > MOST_COLOURS).then_some("other");
    let keys: Vec<&str> =
        names.iter().take(MOST_COLOURS).map(String::as_str).chain(other).collect();
    legend(&mut drawing, &keys, |drawing, level, [x, y]| {
        let mut swatch = Path::default();
        swatch.rectangle(Area { left: x, top: y - 5.0, right: x + 10.0, bottom: y + 5.0 });
        drawing.path(class(level), swatch);
    });
    let values = indices.iter().map(|index| index.map(|index| index as f64)).collect();
    drawing.hover = Some(tiles.hover("likeliest action", values, names));
    let caption = "What the final policy most often does in each cell. A soft policy takes the other actions too.";
    Panel::new("policy", "The likeliest action", caption, drawing)
}

/// Records hold no directions, only the names of actions.
fn compass(action: &str) -> Option<Xy> {
    let named = |words: [&str; 2]| {
        let mut parts = action.split(['_', '-', ' ']);
        f64::from(parts.any(|part| words.iter().any(|word| part.eq_ignore_ascii_case(word))))
    };
    let across = named(["right", "east"]) - named(["left", "west"]);
    let down = named(["down", "south"]) - named(["up", "north"]);
    let scale = if across * down == 0.0 { 1.0 } else { FRAC_1_SQRT_2 };
    (across != 0.0 || down != 0.0).then_some([scale * across, scale * down])
}

fn arrow(path: &mut Path, [x, y]: Xy, [across, down]: Xy) {
    let tip = [x + across, y + down];
    let wing = |side: f64| [x + 0.3 * across - side * down, y + 0.3 * down + side * across];
    path.line([[x - across, y - down], tip]);
    path.line([wing(0.5), tip, wing(-0.5)]);
}

fn values(by_state: &[&[PolicyRow]], tiles: &Tiles) -> Panel {
    let values = by_state.iter().map(|rows| rows.iter().map(|row| row.probability * row.q).sum());
    let values: Vec<f64> = values.collect();
    let low = values.iter().copied().fold(f64::INFINITY, f64::min);
    let ramp = Ramp::between("value", low, values.iter().copied().fold(low, f64::max));
    let caption = "The learner's Q in each cell, averaged over the final policy's actions.";
    Panel::new("value", "What each cell is worth", caption, tiles.draw(&values, &ramp))
}
