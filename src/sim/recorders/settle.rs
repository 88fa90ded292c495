//! Freezes the final policy, watches the crowd until its census is steady, and hands the referee the
//! finished world.

use bevy_ecs::prelude::*;

use super::deviation::Probes;
use super::evidence::{group_evidence, trips};
use super::freeze::{Ending, Freeze};
use super::history::History;
use super::replay::ReplayRecorder;
use crate::basics::error::Result;
use crate::referee::{
    Detail, Evidence, Measure, Settled, Settling, Window, is_certain_failure, judge_run,
};
use crate::results::{Outcome, Replay};
use crate::sim::census::Census;
use crate::sim::clock::{Clock, Phase};
use crate::sim::learners::{Learner, Published, for_all, table_cost};
use crate::sim::setup::Setup;
use crate::sim::workers::Workers;

/// Both are in steps of one vehicle.
const COST_OF_ASKING: u64 = 10_000_000;
const TICK_OVERHEAD: u64 = 1000;

/// Each learner keeps to its own final policy, unless it has a place in the crowd.
pub(crate) fn retire_learners(
    mut learners: Query<&mut Learner>,
    workers: Res<Workers>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    for_all(&mut learners, &workers, table_cost(&setup, 30), |learner| {
        if !setup.recipes[learner.group].has_place {
            learner.retire(learner.policy(&setup.groups[learner.group], clock.iteration)?.0);
        }
        Ok(())
    })
}

/// The crowd runs on from where it is.
pub(crate) fn freeze_policy(world: &mut World) -> Result<()> {
    let setup = world.resource::<Setup>().clone();
    let first_window = setup.crowd_kernel.freeze(world)?;
    let start = world.resource::<Census>().mean_field();
    let forecast =
        setup.referee.forecast(&setup, &world.resource::<Published>().judged(&setup).policy);
    let settling = Settling::new(
        &start,
        forecast.as_deref(),
        first_window,
        setup.tolerances.crowd,
        setup.settling_ticks,
    )?;
    world.insert_resource(Freeze {
        settling: Some(settling),
        start,
        forecast,
        ..Freeze::default()
    });
    world.resource_mut::<Clock>().phase = Phase::Settling;
    Ok(())
}

pub(crate) fn observe_crowd(
    freeze: ResMut<Freeze>,
    census: Res<Census>,
    setup: Res<Setup>,
) -> Result<Option<Window>> {
    let Freeze { settling: Some(settling), forecast, .. } = freeze.into_inner() else {
        return Ok(None);
    };
    let (first, counts) = census.latest();
    settling.observe(first, counts, forecast.as_deref_mut())?;
    Ok(settling.test(&*setup.game, |one, other| setup.referee.distance(one, other)))
}

pub(crate) fn close_window(
    In(window): In<Result<Option<Window>>>,
    world: &mut World,
) -> Result<()> {
    let Some(Window { so_far, gap, is_last }) = window? else { return Ok(()) };
    let window = so_far.window;
    if world.resource::<Freeze>().settled.is_none() && (is_last || is_pointless(world, &so_far)?) {
        let ending = ending(world);
        let mut freeze = world.resource_mut::<Freeze>();
        freeze.settled = Some(so_far);
        freeze.ending = Some(ending);
        freeze.window_gap = gap;
    }
    let setup = world.resource::<Setup>();
    let phase = match setup.measures_deviation || setup.is_n_player {
        true if is_last => Phase::Probing,
        false if world.resource::<Freeze>().settled.is_some() => Phase::Judging,
        _ => return Ok(()),
    };
    let groups = setup.groups.len();
    let has_episodes = setup.game.episode_ticks().is_some();
    world.resource_mut::<Probes>().start(groups, window, has_episodes);
    world.resource_mut::<Clock>().phase = phase;
    Ok(())
}

/// The referee is asked once, when the crowd has cost about as much as asking does.
fn is_pointless(world: &World, so_far: &Settled) -> Result<bool> {
    let setup = world.resource::<Setup>();
    let has_cost =
        |ticks: u64| ticks.saturating_mul(setup.vehicles + TICK_OVERHEAD) >= COST_OF_ASKING;
    if !setup.referee.is_quick()
        || setup.learners() == 0
        || !has_cost(so_far.ticks)
        || has_cost(so_far.ticks - so_far.window)
    {
        return Ok(false);
    }
    let evidence = evidence(world, so_far.clone(), 1, Detail::Lean);
    is_certain_failure(&*setup.referee, setup, &evidence, setup.crowd_kernel.measure(world))
}

fn ending(world: &World) -> Ending {
    Ending { census: world.resource::<Census>().mean_field(), trips: trips(world) }
}

/// Of the first so many `groups`.
fn evidence(world: &World, settled: Settled, groups: usize, detail: Detail) -> Evidence {
    let freeze = world.resource::<Freeze>();
    let is_late = world.resource::<Setup>().crowd_kernel.reports_last_tick();
    let when_settled = freeze.ending.clone().filter(|_| !is_late);
    let Ending { census, trips } = when_settled.unwrap_or_else(|| ending(world));
    Evidence {
        detail,
        groups: (0..groups).map(|index| group_evidence(world, index)).collect(),
        census_at_freeze: freeze.start.clone(),
        last_census: census,
        settled,
        window_gap: freeze.window_gap,
        history: world.resource::<History>().entries.clone(),
        trips,

        replay: match detail {
            Detail::Full => world.resource::<ReplayRecorder>().replay.clone(),
            Detail::Lean => Replay::default(),
        },
    }
}

/// All that is needed of a finished world. It can be judged on another thread.
pub(crate) struct Finished {
    setup: Setup,
    evidence: Evidence,
    measure: Measure,
}

impl Finished {
    /// `None` if the crowd has not finished settling.
    pub fn of(world: &World, detail: Detail) -> Option<Self> {
        let settled = world.resource::<Freeze>().settled.clone()?;
        let setup = world.resource::<Setup>().clone();
        let evidence = evidence(world, settled, setup.groups.len(), detail);
        Some(Self { evidence, measure: setup.crowd_kernel.measure(world), setup })
    }

    pub fn judge(self) -> Result<Outcome> {
        judge_run(&*self.setup.referee, &self.setup, self.evidence, self.measure)
    }
}
