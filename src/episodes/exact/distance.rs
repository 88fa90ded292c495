//! How far apart two crowds are.

use std::ops::Range;

use crate::game::Catalogue;
use crate::game::layered::LayeredModel;
use crate::referee::exact::{distance, mse};

/// Compares what the game reads of a crowd: its flows if it reads ν, and otherwise its masses.
#[derive(Clone, Copy)]
pub(crate) struct Metric<'a>(pub &'a LayeredModel);

impl Metric<'_> {
    /// What the other methods take.
    pub fn shares(self, flows: &[f64]) -> Vec<f64> {
        self.0.compared(flows)
    }

    /// Where each layer's shares lie.
    pub fn layers(self) -> impl Iterator<Item = Range<usize>> {
        let (model, reads_actions) = (self.0, self.0.rules.reads_actions());
        let rows = (0..model.layers.layer_count()).map(|layer| model.rows_of(layer));
        rows.map(move |rows| if reads_actions { model.pairs_of(rows) } else { rows })
    }

    /// That of the worst layer, so that no time and no small population hides in a mean.
    pub fn distance(self, shares: &[f64], other: &[f64]) -> f64 {
        self.layers()
            .map(|layer| distance(&shares[layer.clone()], &other[layer]))
            .fold(0.0, f64::max)
    }

    /// The mean over the layers.
    pub fn mse(self, shares: &[f64], other: &[f64]) -> f64 {
        mse(shares, other) / self.0.layers.layer_count() as f64
    }
}
