//! What the vehicles move on. `stage.js` has the other half of each kind.

use std::f64::consts::TAU;

use serde::Serialize;

use crate::report::chart::{Anchor, Drawing, WIDTH, Xy, text};
use crate::report::map::{Roads, Tiles};
use crate::report::map_positions::{Geometry, MOST_NAMED, MapPositions};

const MOST_ARCS: usize = 360;
const MOST_BOXES: usize = 600;

/// Whole numbers are tenths of a unit, which are short in JSON.
#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(super) enum Outline {
    Ring {
        centre: Xy,
        radius: f64,
        width: f64,
        cells: usize,
    },
    /// A road is its start, then the step to each further corner.
    Roads {
        roads: Vec<Vec<i32>>,
        width: f64,
    },
    Boxes {
        corners: Vec<[i32; 2]>,
        size: Xy,
    },
}

/// A place is what is drawn as one: a map position, or a few neighbouring map positions of a large game.
#[derive(Debug)]
pub(super) struct Stage {
    pub outline: Outline,
    pub labels: Drawing,
    /// By map position.
    pub place_of: Vec<usize>,
    pub places: usize,
    /// How the picture departs from the simulation.
    pub remark: &'static str,
}

impl Stage {
    pub fn new(positions: &MapPositions<'_>) -> Self {
        match &positions.geometry {
            Geometry::Ring { .. } => Self::ring(positions.names.len()),
            Geometry::Network(roads) => Self::network(roads),
            Geometry::Grid(tiles) => Self::grid(tiles),
            Geometry::States => Self::boxes(&positions.names),
        }
    }

    fn ring(count: usize) -> Self {
        let (centre, radius, cells) = ([WIDTH / 2.0, 142.0], 120.0, count.min(MOST_ARCS));
        let mut labels = Drawing::new(284.0);
        let every = count.div_ceil(10);
        for cell in (0..count).step_by(every).filter(|cell| cell + every / 2 < count) {
            let (across, up) = (TAU * (cell as f64 + 0.5) / count as f64).sin_cos();
            let name = cell.to_string();
            let inset = [radius - 26.0 - text::width(&name) / 2.0, radius - 30.0];
            let at = [centre[0] + inset[0] * across, centre[1] + 4.0 - inset[1] * up];
            labels.text("tick", at, Anchor::Middle, &name);
        }
        labels.text("tick", [centre[0], centre[1] + 4.0], Anchor::Middle, "cells, clockwise");
        Self {
            outline: Outline::Ring { centre, radius, width: 36.0, cells },
            labels,
            place_of: (0..count).map(|cell| cell * cells / count).collect(),
            places: cells,
            remark: "Only a vehicle's cell is recorded; its place within the cell is for show.",
        }
    }

    fn network(roads: &Roads<'_>) -> Self {
        let mut labels = Drawing::new(roads.height);
        roads.draw_nodes(&mut labels);
        let courses = roads.courses.iter();
        let courses = courses.map(|course| {
            let mut pen = [0; 2];
            let steps = course.iter().flat_map(|&corner| {
                let before = std::mem::replace(&mut pen, tenths(corner));
                [pen[0] - before[0], pen[1] - before[1]]
            });
            steps.collect()
        });
        Self {
            outline: Outline::Roads { roads: courses.collect(), width: roads.stroke() },
            labels,
            place_of: (0..roads.courses.len()).collect(),
            places: roads.courses.len(),
            remark: "Every link takes one tick, and a vehicle is out of sight between trips. \
                     Grey links are empty.",
        }
    }

    fn grid(tiles: &Tiles) -> Self {
        let corners = (0..tiles.count()).map(|tile| tenths(tiles.corner(tile))).collect();
        Self {
            outline: Outline::Boxes { corners, size: [tiles.side + 0.1; 2] },
            labels: tiles.walls(),
            place_of: tiles.tile_of.clone(),
            places: tiles.count(),
            remark: "A vehicle's place within its cell is for show. Any grey cells are walls.",
        }
    }

    fn boxes(names: &[String]) -> Self {
        let (places, is_named) = (names.len().min(MOST_BOXES), names.len() <= MOST_NAMED);
        let columns =
            if places <= 3 { places } else { (1.4 * places as f64).sqrt().ceil() as usize };
        let rows = places.div_ceil(columns);
        let slot = [(WIDTH - 20.0) / columns as f64, f64::min(270.0 / rows as f64, 200.0)];
        let (gap, header) = if is_named { (8.0, 20.0) } else { (1.5, 1.5) };
        let corner = |place: usize| {
            let (column, row) = ((place % columns) as f64, (place / columns) as f64);
            [10.0 + slot[0] * column + gap / 2.0, slot[1] * row + header]
        };
        let size = [slot[0] - gap, slot[1] - header];
        let mut labels = Drawing::new(slot[1] * rows as f64 + 6.0);
        for (place, name) in names.iter().enumerate().filter(|_| is_named) {
            let ([x, y], name) = (corner(place), text::shorten(name, size[0]));
            labels.text("label", [x + size[0] / 2.0, y - 5.0], Anchor::Middle, &name);
        }
        Self {
            outline: Outline::Boxes {
                corners: (0..places).map(corner).map(tenths).collect(),
                size,
            },
            labels,
            place_of: (0..names.len()).map(|state| state * places / names.len()).collect(),
            places,
            remark: "The boxes are the states, in reading order.",
        }
    }
}

fn tenths(at: Xy) -> [i32; 2] {
    at.map(|along| (along * 10.0).round() as i32)
}
