//! Freezes the final policy, and watches the crowd until its census is steady.

use bevy_ecs::prelude::*;

use super::deviation::Probe;
use super::freeze::Freeze;
use crate::basics::error::Result;
use crate::game::Chain;
use crate::referee::Settling;
use crate::referee::exact::induced;
use crate::referee::{Settled, is_certain_failure};
use crate::sim::census::Census;
use crate::sim::learners::{Learner, Published, for_all};
use crate::sim::setup::Setup;
use crate::sim::workers::Workers;
use crate::sim::{Clock, Phase};

/// Both are in steps of one vehicle.
const PATIENCE: u64 = 10_000_000;
const TICK_OVERHEAD: u64 = 1000;

/// The crowd runs on from where it is. Each learner keeps to its own final policy.
pub(crate) fn freeze_policy(
    mut learners: Query<&mut Learner>,
    (mut freeze, mut clock): (ResMut<Freeze>, ResMut<Clock>),
    (published, census, workers, setup): (Res<Published>, Res<Census>, Res<Workers>, Res<Setup>),
) -> Result<()> {
    for_all(&mut learners, &workers, 30 * setup.model.space.pair_count() as u64, |learner| {
        learner.retire(learner.policy(&setup.groups[learner.group], clock.iteration)?.0);
        Ok(())
    })?;
    freeze.start = census.shares();
    let limit = induced(&setup.model, &published.groups[0].policy, &freeze.start).population;
    freeze.settling = Some(Settling::new(
        census.shares(),
        limit,
        setup.tolerances.crowd,
        setup.crowd.settling_ticks,
    ));
    clock.phase = Phase::Settling;
    Ok(())
}

pub(crate) fn await_settling(
    (mut freeze, mut probe, mut clock): (ResMut<Freeze>, ResMut<Probe>, ResMut<Clock>),
    (published, census, setup): (Res<Published>, Res<Census>, Res<Setup>),
) {
    let (Freeze { settling: Some(settling), settled, chain, start }, model) =
        (&mut *freeze, &setup.model)
    else {
        return;
    };
    if model.game.motion_reads_population() {
        *chain = None;
    }
    let chain = chain.get_or_insert_with(|| {
        Chain::fold(model, &model.kernel(settling.expected()), &published.groups[0].policy)
    });
    // The referee is asked once, when the crowd has cost about as much as asking does.
    let has_cost = |ticks: u64| ticks.saturating_mul(setup.vehicles + TICK_OVERHEAD) >= PATIENCE;
    let is_pointless = |so_far: &Settled| {
        let is_due = has_cost(so_far.ticks) && !has_cost(so_far.ticks - so_far.window);
        is_due
            && model.is_small()
            && !setup.measures_deviation
            && is_certain_failure(&setup, &published.groups[0], start, so_far)
    };
    *settled = settling.observe(
        &census.counts,
        chain,
        |one, other| setup.distance(one, other),
        is_pointless,
    );
    if let Some(settled) = settled {
        probe.start(settled.window);
        clock.phase = if setup.measures_deviation { Phase::Probing } else { Phase::Judging };
    }
}
