//! What every pair pays and where it leads, among one crowd.

use std::sync::Arc;

use super::kernel::LayerKernel;
use super::model::LayeredModel;
use crate::basics::error::Result;

pub(crate) struct Tables {
    /// By pair.
    pub rewards: Vec<f64>,
    /// By time, without an episode's last.
    pub kernels: Vec<Arc<LayerKernel>>,
}

impl Tables {
    pub fn empty(model: &LayeredModel) -> Self {
        Self { rewards: vec![0.0; model.space.pair_count()], kernels: Vec::new() }
    }

    pub fn among(model: &LayeredModel, flows: &[f64]) -> Result<Self> {
        let mut tables = Self::empty(model);
        (0..model.layers.time_count()).try_for_each(|time| tables.add(model, time, flows))?;
        Ok(tables)
    }

    /// Adds the next time. `flows` are those of all times.
    pub fn add(&mut self, model: &LayeredModel, time: usize, flows: &[f64]) -> Result<()> {
        let pairs = model.pairs_at(time);
        model.rewards(time, &flows[pairs.clone()], &mut self.rewards[pairs.clone()])?;
        if model.layers.after(time).is_some() {
            self.kernels.push(model.kernel(time, &flows[pairs])?);
        }
        Ok(())
    }
}
