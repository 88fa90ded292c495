//! The shape of a sweep: all that its tables and plots need besides the runs.

use serde::{Deserialize, Serialize};

use super::spec::{Scale, Show};

pub(super) const MOST_AXES: usize = 16;
pub(super) const MOST_POINTS: u64 = 10_000;
pub(super) const MOST_RUNS: u64 = 1_000_000;

/// A point is one value of every axis. The last axis changes fastest, and the seed faster still.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub name: String,
    pub description: String,
    pub(super) axes: Vec<Axis>,
    pub seeds: u64,
    pub(super) first_seed: u64,
    pub(super) plots: Vec<PlotPlan>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Axis {
    pub name: String,
    pub labels: Vec<String>,
    /// The fields that move with the labels, each with its values.
    pub fields: Vec<(String, Vec<String>)>,
}

/// The points at which each of these axes has the value of this index.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Selection(pub Vec<(usize, usize)>);

impl Selection {
    pub fn holds(&self, coordinates: &[usize]) -> bool {
        self.0.iter().all(|&(axis, index)| coordinates.get(axis) == Some(&index))
    }

    pub fn fixes(&self, axis: usize) -> bool {
        self.0.iter().any(|(fixed, _)| *fixed == axis)
    }
}

impl Axis {
    /// `None` unless every label is a number.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        self.labels.iter().map(|label| number(label)).collect()
    }
}

pub(super) fn number(label: &str) -> Option<f64> {
    label.replace('_', "").parse().ok().filter(|number: &f64| number.is_finite())
}

impl Layout {
    pub fn points(&self) -> u64 {
        self.axes.iter().fold(1, |points, axis| points.saturating_mul(axis.labels.len() as u64))
    }

    pub fn runs(&self) -> u64 {
        self.points().saturating_mul(self.seeds)
    }

    pub(super) fn seed(&self, run: u64) -> u64 {
        self.first_seed.wrapping_add(run % self.seeds)
    }

    pub(super) fn coordinates(&self, mut point: u64) -> Vec<usize> {
        let mut coordinates = vec![0; self.axes.len()];
        for (index, axis) in coordinates.iter_mut().zip(&self.axes).rev() {
            let size = axis.labels.len() as u64;
            (*index, point) = ((point % size) as usize, point / size);
        }
        coordinates
    }

    pub fn labels(&self, point: u64) -> Vec<String> {
        let placed = self.axes.iter().zip(self.coordinates(point));
        placed.map(|(axis, index)| axis.labels[index].clone()).collect()
    }

    /// As in `learner.steps = 1000, method = FPI`.
    pub(super) fn describe(&self, point: u64) -> String {
        let pairs = self.axes.iter().zip(self.labels(point));
        let pairs: Vec<_> = pairs.map(|(axis, label)| format!("{} = {label}", axis.name)).collect();
        if pairs.is_empty() { "the only point".into() } else { pairs.join(", ") }
    }

    /// Whether a layout that was read back from a journal is safe to index.
    pub(super) fn is_sound(&self) -> bool {
        let is_even = |axis: &Axis| axis.fields.iter().all(|(_, v)| v.len() == axis.labels.len());
        (1..=MOST_RUNS).contains(&self.runs())
            && self.axes.iter().all(is_even)
            && self.plots.iter().all(|plot| plot.fits(self))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct PlotPlan {
    pub x: Across,
    pub y: String,
    pub title: Option<String>,
    pub only: Selection,
    pub show: Show,
    pub slope: Option<f64>,
    pub x_scale: Option<Scale>,
    pub y_scale: Option<Scale>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Across {
    Axis(usize),
    Iteration,
    Samples,
    State,
}

impl PlotPlan {
    /// The axes that tell its lines apart.
    pub fn line_axes(&self, axes: &[Axis]) -> Vec<usize> {
        let is_free = |axis: &usize| self.x != Across::Axis(*axis) && !self.only.fixes(*axis);
        (0..axes.len()).filter(is_free).collect()
    }

    pub fn fits(&self, layout: &Layout) -> bool {
        let has = |axis: usize, index: usize| {
            layout.axes.get(axis).is_some_and(|axis| index < axis.labels.len())
        };
        !matches!(self.x, Across::Axis(axis) if !has(axis, 0))
            && self.only.0.iter().all(|&(axis, index)| has(axis, index))
    }
}
