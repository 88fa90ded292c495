//! What is kept of each recorded outer iteration. Distances wait for the end, when the equilibrium
//! to compare with is known.

use std::collections::BTreeSet;

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::persist::persist;
use crate::world::census::Census;
use crate::world::learners::Published;
use crate::world::{Clock, Detail, Setup};

const MOST_RECORDS: usize = 200;

#[derive(Resource, Debug)]
pub(in crate::world) struct History {
    recorded: BTreeSet<u64>,
    /// Those of them in which the policy is also solved against, which costs far more.
    assessed: BTreeSet<u64>,
    pub entries: Vec<Entry>,
}

persist!(History: entries);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::world) struct Entry {
    pub iteration: u64,
    /// By group, then by site.
    pub estimates: Vec<Vec<f64>>,
    pub spreads: Vec<f64>,
    pub census: Vec<f64>,
    pub exploitability: Option<f64>,
    pub q_gap: Option<f64>,
}

impl History {
    pub fn new(setup: &Setup, detail: Detail) -> Self {
        let model = &setup.model;
        let numbers = model.game.site_count() * (setup.groups.len() + 1);
        let recorded = spread_over(setup.iterations, (2_000_000 / numbers).clamp(12, MOST_RECORDS));
        // Keeps the solving to a few percent of the learning, yet leaves a small game a curve.
        let learning = setup.iterations as f64 * setup.steps as f64 * setup.learners() as f64;
        let size = model.successors.len() as f64 + 100.0 * model.state_count() as f64;
        let affordable = f64::max(learning / size / 50.0, f64::min(3e5 / size, 30.0)) as usize;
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

/// At most `most` of `0..count`, with the first and the last two, that suit a linear axis and a
/// logarithmic one.
fn spread_over(count: u64, most: usize) -> BTreeSet<u64> {
    if count <= most as u64 {
        return (0..count).collect();
    }
    let shares = (0..most / 2).map(|index| index as f64 / (most / 2 - 1) as f64);
    let numbers = shares.flat_map(|share| [share * count as f64, (count as f64).powf(share)]);
    numbers.map(|number| (number.round() as u64).clamp(1, count) - 1).chain([count - 2]).collect()
}

pub(in crate::world) fn record_history(
    mut history: ResMut<History>,
    published: Res<Published>,
    census: Res<Census>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    if !history.is_due(clock.iteration) {
        return Ok(());
    }
    let (model, lead, census) = (&setup.model, &published.groups[0], census.shares());
    model.check_at(&lead.estimate)?;
    let assessed = history
        .assessed
        .contains(&clock.iteration)
        .then(|| setup.problem(setup.lead()).assess(&lead.policy, &lead.q, &lead.estimate));
    history.entries.push(Entry {
        iteration: clock.iteration,
        estimates: published.groups.iter().map(|group| model.by_site(&group.estimate)).collect(),
        spreads: published.groups.iter().map(|group| group.spread).collect(),
        census: model.by_site(&census),
        exploitability: assessed.as_ref().map(|assessed| assessed.exploitability),
        q_gap: assessed.map(|assessed| assessed.q_gap),
    });
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_records_a_bounded_set_with_both_ends() {
        for count in [1, 200, 201, 100_000_000] {
            let recorded = spread_over(count, 200);
            assert!(recorded.len() <= 200 && recorded.len() as u64 >= count.min(100));
            assert_eq!((recorded.first(), recorded.last()), (Some(&0), Some(&(count - 1))));
        }
    }
}
