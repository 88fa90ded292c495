//! What is kept of each recorded outer iteration. Distances wait for the end, when the equilibrium
//! to compare with is known.

use bevy_ecs::prelude::*;

use super::recorded::History;
use crate::basics::error::Result;
use crate::referee::Entry;
use crate::sim::Clock;
use crate::sim::census::Census;
use crate::sim::learners::Published;
use crate::sim::setup::Setup;

pub(crate) fn record_history(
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
        estimates: published
            .groups
            .iter()
            .map(|group| model.by_map_position(&group.estimate))
            .collect(),
        spreads: published.groups.iter().map(|group| group.spread).collect(),
        census: model.by_map_position(&census),
        exploitability: assessed.as_ref().map(|assessed| assessed.exploitability),
        q_gap: assessed.map(|assessed| assessed.q_gap),
    });
    Ok(())
}
