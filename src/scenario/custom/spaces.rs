//! Builds the states and the actions.

use std::collections::BTreeSet;

use super::forms::Formula;
use super::spec::{ActionsSpec, StatesSpec};
use crate::basics::error::{Error, Result};
use crate::basics::limits::{self, Limit};
use crate::formula::{Terrain, Vocabulary};
use crate::game::custom::{Action, Grid, Layout};
use crate::scenario::values::Name;

/// Row 0 is at the top.
const MOVES: [(&str, [f64; 2]); 5] = [
    ("stay", [0.0, 0.0]),
    ("up", [0.0, -1.0]),
    ("down", [0.0, 1.0]),
    ("left", [-1.0, 0.0]),
    ("right", [1.0, 0.0]),
];

pub(super) fn layout(spec: &StatesSpec, vocabulary: &mut Vocabulary) -> Result<Layout> {
    let mut size = |formula, field: &str| {
        count(formula, &format!("game.states.{field}"), vocabulary, limits::STATES)
    };
    Ok(match spec {
        StatesSpec::Named(given) => Layout::Named(names(given, "game.states")?),
        StatesSpec::Numbered(count) => Layout::Numbered(size(count, "0")?),
        StatesSpec::Line(count) => Layout::Line(size(count, "0")?),
        StatesSpec::Ring(count) => Layout::Ring(size(count, "0")?),
        StatesSpec::Grid { width, height } | StatesSpec::Torus { width, height } => {
            let size = [size(width, "width")?, size(height, "height")?];
            limits::STATES.admit(size[0] as u64 * size[1] as u64)?;
            Layout::Grid(Grid::new(size, matches!(spec, StatesSpec::Torus { .. }), |_, _| true))
        }
        StatesSpec::Map(rows) => Layout::Grid(map(rows)?),
    })
}

fn map(rows: &[String]) -> Result<Grid> {
    let width = rows.first().map_or(0, |row| row.chars().count());
    limits::STATES.admit(width as u64 * rows.len() as u64)?;
    let mut marks: Vec<(char, usize, usize)> = Vec::new();
    for (y, row) in rows.iter().enumerate() {
        let field = format!("game.states.0.{y}");
        for (x, sign) in row.char_indices().filter(|(_, sign)| !"#.".contains(*sign)) {
            let message = if !sign.is_ascii_uppercase() {
                format!("a map cannot hold {sign:?}")
            } else if marks.iter().any(|mark| mark.0 == sign) {
                format!("two cells are named `{sign}`")
            } else {
                marks.push((sign, x, y));
                continue;
            };
            let help = "`#` is a wall, `.` is open, and a capital letter names one open cell";
            return Err(Error::input(message)
                .with_help(help)
                .in_formula(&field, x..x + sign.len_utf8()));
        }
        if row.len() != width {
            let message = format!("this row has {} cells, and the first has {width}", row.len());
            return Err(Error::input(message).in_field(field));
        }
    }
    if rows.iter().all(|row| row.bytes().all(|sign| sign == b'#')) {
        return Err(Error::input("the map has no open cell"));
    }
    let mut grid = Grid::new([width, rows.len()], false, |x, y| rows[y].as_bytes()[x] != b'#');
    marks.into_iter().for_each(|(sign, x, y)| grid.mark(sign.into(), x, y));
    Ok(grid)
}

pub(super) fn actions(
    spec: &ActionsSpec,
    layout: &Layout,
    vocabulary: &mut Vocabulary,
) -> Result<Vec<Action>> {
    let admit = |count: usize| {
        limits::CUSTOM_ACTIONS.admit(count as u64)?;
        limits::CUSTOM_PAIRS.admit((count as u64).saturating_mul(layout.state_count() as u64))
    };
    let named =
        |(index, name): (usize, String)| Action { name, value: index as f64, step: [0.0; 2] };
    let valued = |value: f64| Action { name: value.to_string(), value, step: [0.0; 2] };
    let actions: Vec<Action> = match spec {
        ActionsSpec::Named(given) => {
            names(given, "game.actions")?.into_iter().enumerate().map(named).collect()
        }
        ActionsSpec::Numbered(given) => {
            let count = count(given, "game.actions.0", vocabulary, limits::CUSTOM_ACTIONS)?;
            (0..count).map(|index| valued(index as f64)).collect()
        }
        ActionsSpec::Values(given) => {
            let values = given.iter().enumerate().map(|(index, formula)| {
                let value = formula.constant(&format!("game.actions.0.{index}"), vocabulary)?;
                Ok(valued(value + 0.0))
            });
            values.collect::<Result<_>>()?
        }
        ActionsSpec::Range { from, to, step } => {
            let from = from.constant("game.actions.from", vocabulary)?;
            let to = to.constant("game.actions.to", vocabulary)?;
            let step =
                step.as_ref().map_or(Ok(1.0), |s| s.constant("game.actions.step", vocabulary))?;
            if step < 1e-9 || to < from {
                return Err(Error::input("a range goes up, by a `step` of at least 1e-9"));
            }
            let count = (((to - from) / step + 1e-9) as usize).saturating_add(1);
            admit(count)?;
            // Three steps of 0.1 are to equal 0.3.
            let rounded = |value: f64| format!("{value:.12}").parse().unwrap_or(value) + 0.0;
            (0..count).map(|index| valued(rounded(from + index as f64 * step))).collect()
        }
        ActionsSpec::States => {
            admit(layout.state_count())?;
            (0..layout.state_count()).map(|state| named((state, layout.name(state)))).collect()
        }
        ActionsSpec::Moves if layout.is_grid() => {
            let moves = MOVES.into_iter().enumerate();
            moves
                .map(|(index, (name, step))| Action { step, ..named((index, name.into())) })
                .collect()
        }
        ActionsSpec::Moves => {
            return Err(Error::input("`Moves` needs a `Grid`, a `Torus` or a `Map` of states")
                .with_help("on a line or a ring, use `Range(from: -1, to: 1)`"));
        }
    };
    admit(actions.len())?;
    let mut seen = BTreeSet::new();
    match actions.iter().find(|action| !seen.insert(&action.name)) {
        Some(twin) => Err(Error::input(format!("the action `{}` is listed twice", twin.name))),
        None if actions.is_empty() => Err(Error::input("a game needs at least one action")),
        None => Ok(actions),
    }
}

fn count(
    formula: &Formula,
    field: &str,
    vocabulary: &mut Vocabulary,
    limit: Limit,
) -> Result<usize> {
    let value = formula.constant(field, vocabulary)?;
    if value < 0.5 || (value - value.round()).abs() > 1e-9 {
        let message = format!("expected a whole number of at least 1, found {value}");
        return Err(Error::input(message).in_field(field));
    }
    limit.admit(value.round() as u64).map_err(|error| error.in_field(field))?;
    Ok(value.round() as usize)
}

fn names(given: &[Name], field: &str) -> Result<Vec<String>> {
    if given.is_empty() {
        return Err(Error::input("the list needs at least one name").in_field(field));
    }
    let mut seen = BTreeSet::new();
    for (index, Name(name)) in given.iter().enumerate() {
        let here = |error: Error| error.in_field(format!("{field}.0.{index}"));
        limits::NAME.admit(name.len() as u64).map_err(here)?;
        // In a formula, a number is a position in the list, which such a name would contradict.
        if name.parse::<f64>().is_ok_and(f64::is_finite) {
            let help = "use `Numbered(n)`, which counts from 0, or names such as \"level1\"";
            return Err(here(
                Error::input(format!("a name cannot be the number {name}")).with_help(help),
            ));
        }
        if name.trim() != name || name.is_empty() || name.chars().any(char::is_control) {
            let message =
                format!("{name:?} cannot be a name: it is empty, padded or not printable");
            return Err(here(Error::input(message)));
        }
        if !seen.insert(name) {
            return Err(here(Error::input(format!("`{name}` is listed twice"))));
        }
    }
    Ok(given.iter().map(|Name(name)| name.clone()).collect())
}
