//! What is kept of each recorded outer iteration. Distances wait for the end, when the equilibrium
//! to compare with is known.

use std::collections::BTreeSet;

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::persist::persist;
use crate::statistics::spread_over;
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
