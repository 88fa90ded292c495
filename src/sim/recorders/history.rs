//! Which outer iterations are recorded, and what was kept of them. Distances wait for the end, when
//! the equilibrium to compare with is known.

use std::collections::BTreeSet;

use bevy_ecs::prelude::*;

use crate::basics::statistics::spread_over;
use crate::referee::{Detail, Entry};
use crate::sim::setup::Setup;

const MOST_RECORDS: usize = 200;

#[derive(Resource, Debug)]
pub(crate) struct History {
    recorded: BTreeSet<u64>,
    /// Those of them in which the policy is also solved against, which costs far more.
    pub assessed: BTreeSet<u64>,
    pub entries: Vec<Entry>,
}

impl History {
    pub fn new(setup: &Setup, detail: Detail) -> Self {
        let numbers =
            setup.game.map_position_count() * setup.game.layer_count() * (setup.groups.len() + 1);
        let most = (2_000_000 / numbers)
            .clamp(12, MOST_RECORDS)
            .min(setup.game.most_records(setup.vehicles));
        let ends = std::iter::successors(Some(setup.iterations), |end| {
            (*end < setup.most_iterations).then(|| (2 * end).min(setup.most_iterations))
        });
        let ends: Vec<u64> = ends.collect();
        // Two fifths of the records are kept for the stretches by which a run may go on.
        let spare = if ends.len() > 1 { 2 * most / 5 } else { 0 };
        let mut recorded = spread_over(setup.iterations, most - spare);
        for stretch in ends.windows(2) {
            let rows = (spare / (ends.len() - 1)).max(1) as u64;
            recorded.extend(
                (1..=rows).map(|row| stretch[0] + (stretch[1] - stretch[0]) * row / rows - 1),
            );
        }
        // Keeps the solving to a few percent of the learning, yet leaves a small game a curve.
        let learners: u64 = setup.groups.iter().map(|group| group.count).sum();
        let learning = setup.iterations as f64 * setup.steps as f64 * learners as f64;
        let size = setup.referee.assessment_cost();
        let affordable = f64::max(learning / size / 100.0, f64::min(1e5 / size, 30.0)) as usize;
        let every = recorded.len().div_ceil(affordable.max(1));
        let assessed = recorded
            .iter()
            .rev()
            .step_by(every)
            .skip(1)
            .copied()
            .filter(|_| detail == Detail::Full);
        Self { assessed: assessed.collect(), recorded, entries: Vec::new() }
    }

    pub fn is_due(&self, iteration: u64) -> bool {
        self.recorded.contains(&iteration)
    }
}
