//! Counts the followers as they move.

use bevy_ecs::prelude::*;

use super::any_table::sheet_layout;
use crate::game::Model;

/// Followers counted by position since the last census, with a sheet for each thread.
#[derive(Resource)]
pub(crate) struct Tally {
    sheets: Vec<Vec<u32>>,
    pub positions: usize,
}

impl Tally {
    pub fn new(positions: usize) -> Self {
        Self { sheets: Vec::new(), positions }
    }

    /// Sets `counts`, which is by state, and clears the sheets.
    pub fn drain_into(&mut self, model: &Model, counts: &mut [f64]) {
        counts.fill(0.0);
        let (positions, resolution) = (model.motion().state_count(), model.resolution());
        let (used, (stride, _)) = (self.positions, sheet_layout(self.positions));
        let copies = self.sheets.iter_mut().flat_map(|sheet| sheet.chunks_mut(stride));
        for by_position in copies.flat_map(|copy| copy[..used].chunks_mut(positions)) {
            if resolution == 1 {
                counts
                    .iter_mut()
                    .zip(&*by_position)
                    .for_each(|(count, seen)| *count += f64::from(*seen));
            } else {
                let by_state = by_position.chunks(resolution).map(|seen| seen.iter().sum::<u32>());
                counts.iter_mut().zip(by_state).for_each(|(count, seen)| *count += f64::from(seen));
            }
            by_position.fill(0);
        }
    }

    pub fn sheets(&mut self, count: usize) -> &mut [Vec<u32>] {
        if self.sheets.len() < count {
            self.sheets.resize(count, vec![0; sheet_layout(self.positions).1]);
        }
        &mut self.sheets[..count]
    }
}
