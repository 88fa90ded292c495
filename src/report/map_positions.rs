//! A run's cells, links or states: their names, their amounts, and where they are drawn.

use std::ops::Range;

use super::chart::Axis;
use super::map::{Roads, Tiles};
use crate::basics::figure::Count;
use crate::basics::order::sort_falling;
use crate::game::Shape;
use crate::results::Record;

/// So many can stand along an axis under their names.
pub(super) const MOST_NAMED: usize = 16;

#[derive(Debug)]
pub(super) enum Geometry<'a> {
    States,
    Ring { speeds: usize },
    Grid(Tiles),
    Network(Roads<'a>),
}

/// A network's `restart` is nowhere on the map, and is left out.
#[derive(Debug)]
pub(super) struct MapPositions<'a> {
    pub geometry: Geometry<'a>,
    pub noun: &'static str,
    pub names: Vec<String>,
    /// Whether the amounts are flows, and not shares of the vehicles.
    pub is_traffic: bool,
    pub estimate: Vec<f64>,
    pub crowd: Vec<f64>,
    pub equilibrium: Option<Vec<f64>>,
}

/// As many map positions as suit an axis, at even steps along it.
#[derive(Debug)]
pub(super) struct Lineup {
    pub axis: Axis,
    pub is_named: bool,
    pub is_ranked: bool,
    pub first: f64,
    pub step: f64,
    pub headings: Vec<String>,
    /// A sentence, after a space, if not every map position stands alone.
    pub remark: String,
    blocks: Vec<Range<usize>>,
}

impl<'a> MapPositions<'a> {
    pub fn new(record: &'a Record) -> Self {
        let (states, links) = (&record.states[..], &record.links);
        let (geometry, noun, count) = match &record.scene.shape {
            Shape::States | Shape::Layered { .. } => (Geometry::States, "state", states.len()),
            &Shape::Ring { speeds } => (Geometry::Ring { speeds }, "cell", states.len()),
            Shape::Grid { width, height, cells } => {
                (Geometry::Grid(Tiles::new(*width, *height, cells)), "cell", states.len())
            }
            Shape::Network(map) => (Geometry::Network(Roads::new(map)), "link", map.links.len()),
        };
        let is_traffic = !links.is_empty();
        let rows: Vec<(String, f64, f64, Option<f64>)> = if is_traffic {
            let rows = links.iter().map(|link| {
                let name = format!("{}-{}", link.from, link.to);
                (name, link.flow, link.crowd_flow.unwrap_or(0.0), link.equilibrium_flow)
            });
            rows.collect()
        } else {
            let rows = states.iter().take(count);
            rows.map(|row| (row.state.clone(), row.estimate, row.crowd, row.equilibrium)).collect()
        };
        Self {
            geometry,
            noun,
            is_traffic,
            estimate: rows.iter().map(|row| row.1).collect(),
            crowd: rows.iter().map(|row| row.2).collect(),
            equilibrium: rows.iter().map(|row| row.3).collect(),
            names: rows.into_iter().map(|row| row.0).collect(),
        }
    }

    pub fn amount(&self) -> &'static str {
        if self.is_traffic { "flow" } else { "share of vehicles" }
    }

    pub fn heading(&self, position: usize) -> String {
        format!("{} {}", self.noun, self.names[position])
    }

    /// Sites in a row are averaged in blocks. Of those on a map, the busiest are taken.
    pub fn line_up(&self, most: usize) -> Lineup {
        let (count, noun) = (self.names.len(), self.noun);
        let is_named = count <= MOST_NAMED && !matches!(self.geometry, Geometry::Ring { .. });
        let is_ranked =
            !is_named && matches!(self.geometry, Geometry::Grid(_) | Geometry::Network(_));
        let stride = if is_ranked { 1 } else { count.div_ceil(most) };
        let mut starts: Vec<usize> = (0..count).step_by(stride).collect();
        if is_ranked {
            let amounts = self.equilibrium.as_ref().unwrap_or(&self.crowd);
            sort_falling(&mut starts, |&start| amounts[start]);
            starts.truncate(most);
        }
        let axis = match () {
            () if is_named => Axis::named(noun, self.names.clone()),
            () if is_ranked => Axis::linear(&format!("{noun}s, busiest first")),
            () => Axis::linear(noun),
        };
        let remark = match stride {
            1 if starts.len() == count => String::new(),
            1 => format!(" These are the busiest {most} of {} {noun}s.", Count(count as u64)),
            _ => format!(" Each point is the mean of {stride} {noun}s."),
        };
        Lineup {
            axis,
            is_named,
            is_ranked,
            first: if is_ranked { 1.0 } else { 0.0 },
            step: stride as f64,
            headings: starts.iter().map(|&position| self.heading(position)).collect(),
            remark,
            blocks: starts.iter().map(|&start| start..count.min(start + stride)).collect(),
        }
    }
}

impl Lineup {
    pub fn positions(&self) -> impl Iterator<Item = f64> {
        (0..self.blocks.len()).map(|index| self.first + self.step * index as f64)
    }

    pub fn values(&self, by_map_position: &[impl Copy + Into<f64>]) -> Vec<f64> {
        let means = self.blocks.iter().map(|block| {
            by_map_position[block.clone()].iter().map(|&value| value.into()).sum::<f64>()
                / block.len() as f64
        });
        means.collect()
    }

    pub fn points(&self, by_map_position: &[f64]) -> Vec<(f64, Option<f64>)> {
        self.positions().zip(self.values(by_map_position).into_iter().map(Some)).collect()
    }
}
