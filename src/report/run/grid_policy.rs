//! The final policy on a grid: where it leads, and what each cell is worth.

use super::policy::distinct;
use crate::report::chart::{Area, COLOURS, Colour, Drawing, Panel, Path, Ramp, Xy, legend};
use crate::report::map::Tiles;
use crate::results::PolicyRow;

/// On a smaller tile an arrow cannot be read.
const LEAST_SIDE: f64 = 6.0;

pub(super) fn panels(by_state: &[&[PolicyRow]], tiles: &Tiles) -> Vec<Panel> {
    [choices(by_state, tiles)].into_iter().chain(values(by_state, tiles)).collect()
}

fn choices(by_state: &[&[PolicyRow]], tiles: &Tiles) -> Panel {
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
    let (mut drawing, title, caption) = match mean_moves(by_state, tiles) {
        Some(drawing) => (
            drawing,
            "Where the policy leads",
            "The mean of the moves that the final policy chooses in each cell. Arrows are in proportion to the longest.",
        ),
        None => (
            likeliest_actions(&indices, &names, tiles),
            "The likeliest action",
            "What the final policy most often does in each cell. A soft policy takes the other actions too.",
        ),
    };
    let values = indices.iter().map(|index| index.map(|index| index as f64)).collect();
    drawing.hover = Some(tiles.hover("likeliest action", values, names));
    Panel::new("policy", title, caption, drawing)
}

/// `None` unless the actions are named for directions.
fn mean_moves(by_state: &[&[PolicyRow]], tiles: &Tiles) -> Option<Drawing> {
    if tiles.side < LEAST_SIDE {
        return None;
    }
    let moves = by_state.iter().map(|rows| {
        [0, 1].map(|axis| rows.iter().map(|row| row.probability * compass(&row.action)[axis]).sum())
    });
    let moves: Vec<Xy> = moves.collect();
    let longest = moves.iter().map(|[across, down]| across.hypot(*down)).fold(0.0, f64::max);
    let (mut floor, mut arrows) = (vec![None; tiles.count()], Path::default());
    for (mean, &tile) in moves.iter().zip(&tiles.tile_of) {
        floor[tile] = Some(0);
        let centre = tiles.corner(tile).map(|along| along + tiles.side / 2.0);
        arrow(&mut arrows, centre, mean.map(|along| 0.44 * tiles.side * along / longest));
    }
    let mut drawing = tiles.paint(&floor, |_| "cell floor".into());
    drawing.path("arrow c0", arrows);
    (longest > 0.0).then_some(drawing)
}

fn likeliest_actions(indices: &[Option<usize>], names: &[String], tiles: &Tiles) -> Drawing {
    let levels: Vec<_> =
        indices.iter().map(|index| index.map(|index| index.min(COLOURS))).collect();
    let class = |level: usize| {
        format!("cell {}", if level < COLOURS { Colour::Series(level) } else { Colour::Ink })
    };
    let mut drawing = tiles.paint(&levels, class);
    let other = (names.len() > COLOURS).then_some("other");
    let keys: Vec<&str> = names.iter().take(COLOURS).map(String::as_str).chain(other).collect();
    legend(&mut drawing, &keys, |drawing, level, [x, y]| {
        let mut swatch = Path::default();
        swatch.rectangle(Area { left: x, top: y - 5.0, right: x + 10.0, bottom: y + 5.0 });
        drawing.path(class(level), swatch);
    });
    drawing
}

/// Records hold no directions, only the names of actions.
fn compass(action: &str) -> Xy {
    let named = |words: [&str; 2]| {
        let mut parts = action.split(['_', '-', ' ']);
        f64::from(parts.any(|part| words.iter().any(|word| part.eq_ignore_ascii_case(word))))
    };
    [
        named(["right", "east"]) - named(["left", "west"]),
        named(["down", "south"]) - named(["up", "north"]),
    ]
}

fn arrow(path: &mut Path, [x, y]: Xy, [across, down]: Xy) {
    let tip = [x + across, y + down];
    let wing = |side: f64| [x + 0.3 * across - side * down, y + 0.3 * down + side * across];
    path.line([[x - across, y - down], tip]);
    path.line([wing(0.5), tip, wing(-0.5)]);
}

/// `None` for an agent that keeps no values.
fn values(by_state: &[&[PolicyRow]], tiles: &Tiles) -> Option<Panel> {
    let values =
        by_state.iter().map(|rows| rows.iter().map(|row| Some(row.probability * row.q?)).sum());
    let values: Vec<f64> = values.collect::<Option<_>>()?;
    let low = values.iter().copied().fold(f64::INFINITY, f64::min);
    let ramp = Ramp::between("value", low, values.iter().copied().fold(low, f64::max));
    let caption = "The learner's Q in each cell, averaged over the final policy's actions.";
    Some(Panel::new("value", "What each cell is worth", caption, tiles.draw(&values, &ramp)))
}
