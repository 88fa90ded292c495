//! The states of a custom game, and how they lie.

use crate::basics::error::{Error, Result};
use crate::formula::Terrain;
use crate::game::Shape;

#[derive(Debug)]
pub(crate) enum Layout {
    Named(Vec<String>),
    Numbered(usize),
    Line(usize),
    Ring(usize),
    Grid(Grid),
}

#[derive(Debug)]
pub(crate) struct Grid {
    size: [usize; 2],
    wraps: bool,
    /// By state: its column and row.
    cells: Vec<[usize; 2]>,
    /// Row by row: the state there, or [`WALL`].
    numbers: Vec<i64>,
    /// The cells that a map marks with a letter.
    landmarks: Vec<(String, usize)>,
}

/// What `cell` gives where there is no state.
const WALL: i64 = -1;

impl Grid {
    pub fn new(size: [usize; 2], wraps: bool, is_open: impl Fn(usize, usize) -> bool) -> Self {
        let (mut cells, mut numbers) = (Vec::new(), Vec::new());
        for [x, y] in (0..size[1]).flat_map(|y| (0..size[0]).map(move |x| [x, y])) {
            numbers.push(if is_open(x, y) { cells.len() as i64 } else { WALL });
            cells.extend(is_open(x, y).then_some([x, y]));
        }
        Self { size, wraps, cells, numbers, landmarks: Vec::new() }
    }

    pub fn mark(&mut self, name: String, x: usize, y: usize) {
        self.landmarks.push((name, self.numbers[y * self.size[0] + x] as usize));
    }
}

impl Layout {
    pub fn is_grid(&self) -> bool {
        matches!(self, Self::Grid(_))
    }

    /// The states that formulas may call by name.
    pub fn names(&self) -> Vec<(&str, usize)> {
        match self {
            Self::Named(names) => names.iter().map(String::as_str).zip(0..).collect(),
            Self::Grid(grid) => grid.landmarks.iter().map(|(name, at)| (&**name, *at)).collect(),
            Self::Numbered(_) | Self::Line(_) | Self::Ring(_) => Vec::new(),
        }
    }

    pub fn name(&self, state: usize) -> String {
        match self {
            Self::Named(names) => names[state].clone(),
            Self::Numbered(_) | Self::Line(_) | Self::Ring(_) => state.to_string(),
            Self::Grid(grid) => format!("x{}y{}", grid.cells[state][0], grid.cells[state][1]),
        }
    }

    /// Where a move towards `number` ends: a line's end stops it, and a wall undoes it.
    pub fn arrival(&self, from: usize, number: i64) -> Result<usize> {
        Ok(self.locate(number)?.unwrap_or(match self {
            Self::Line(count) => number.clamp(0, *count as i64 - 1) as usize,
            _ => from,
        }))
    }

    pub fn describe(&self) -> String {
        let count = self.state_count();
        let states = format!("{count} state{}", if count == 1 { "" } else { "s" });
        match self {
            Self::Named(_) | Self::Numbered(_) => states,
            Self::Line(_) => format!("{states} in a line"),
            Self::Ring(_) => format!("{states} in a ring"),
            Self::Grid(Grid { size: [width, height], .. }) => {
                format!("{states} on a grid of {width} by {height}")
            }
        }
    }

    pub fn shape(&self) -> Shape {
        match self {
            Self::Grid(Grid { size: [width, height], cells, .. }) => {
                Shape::Grid { width: *width, height: *height, cells: cells.clone() }
            }
            _ => Shape::States,
        }
    }
}

impl Terrain for Layout {
    fn state_count(&self) -> usize {
        match self {
            Self::Named(names) => names.len(),
            Self::Numbered(count) | Self::Line(count) | Self::Ring(count) => *count,
            Self::Grid(grid) => grid.cells.len(),
        }
    }

    fn locate(&self, number: i64) -> Result<Option<usize>> {
        let count = self.state_count() as i64;
        match self {
            _ if (0..count).contains(&number) => Ok(Some(number as usize)),
            Self::Ring(_) => Ok(Some(number.rem_euclid(count) as usize)),
            Self::Line(_) => Ok(None),
            Self::Grid(_) if number == WALL => Ok(None),
            _ => Err(Error::input(format!("there is no state number {number}"))
                .with_help(format!("the states are numbered from 0 to {}", count - 1))),
        }
    }

    fn cell(&self, x: i64, y: i64) -> i64 {
        let Self::Grid(grid) = self else { return WALL };
        let [width, height] = grid.size.map(|length| length as i64);
        let (x, y) = if grid.wraps { (x.rem_euclid(width), y.rem_euclid(height)) } else { (x, y) };
        let is_inside = (0..width).contains(&x) && (0..height).contains(&y);
        if is_inside { grid.numbers[(y * width + x) as usize] } else { WALL }
    }

    fn size(&self) -> [usize; 2] {
        if let Self::Grid(grid) = self { grid.size } else { [self.state_count(), 1] }
    }

    fn wraps(&self) -> bool {
        matches!(self, Self::Grid(Grid { wraps: true, .. }))
    }

    fn position(&self, state: usize) -> [usize; 2] {
        match self {
            Self::Grid(grid) => grid.cells[state],
            _ => [state, 0],
        }
    }

    fn distance(&self, from: usize, to: usize) -> usize {
        let (from, to) = (self.position(from), self.position(to));
        let along = |axis: usize| {
            let gap = from[axis].abs_diff(to[axis]);
            match self {
                Self::Ring(count) => gap.min(count - gap),
                Self::Grid(grid) if grid.wraps => gap.min(grid.size[axis] - gap),
                _ => gap,
            }
        };
        along(0) + along(1)
    }
}
