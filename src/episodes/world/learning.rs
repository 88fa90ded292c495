//! The systems that carry the learners through an outer iteration.

use bevy_ecs::prelude::*;

use super::crowd::CrowdCount;
use super::player::{Batch, Player, gather};
use super::shared::{Arena, Published};
use crate::basics::error::Result;
use crate::episodes::exact::{Gauge, Problem};
use crate::game::layered::Tables;
use crate::learn::episodic::EpisodicQmi;
use crate::referee::Entry;
use crate::results::Feedback;
use crate::sim::{Clock, History, Setup, Workers};

/// A rough cost in nanoseconds, to decide whether threads pay.
const STEP_COST: u64 = 25;

/// What pays and moves the learners in this iteration.
#[derive(Resource)]
pub(super) struct Frozen(pub Tables);

impl Frozen {
    /// The learners tell each other their estimates, and nothing else.
    pub fn new<'a>(arena: &Arena, players: impl IntoIterator<Item = &'a Player>) -> Result<Self> {
        Tables::among(&arena.model, &gather(&arena.model, players, EpisodicQmi::outlook)).map(Self)
    }
}

pub(super) fn begin_iteration(
    mut players: Query<&mut Player>,
    mut frozen: ResMut<Frozen>,
    (arena, clock, setup): (Res<Arena>, Res<Clock>, Res<Setup>),
) -> Result<()> {
    if setup.lead().feedback != Feedback::Live {
        *frozen = Frozen::new(&arena, &players)?;
    }
    let stage = setup.lead().plan.stage(clock.iteration);
    players.iter_mut().for_each(|mut player| player.qmi.begin(stage));
    Ok(())
}

pub(super) fn play(
    mut players: Query<&mut Player>,
    (arena, frozen, workers): (Res<Arena>, Res<Frozen>, Res<Workers>),
    (clock, setup): (Res<Clock>, Res<Setup>),
) {
    let batch = Batch {
        steps: clock.steps - clock.batch..clock.steps,
        steps_in_iteration: setup.steps,
        exploration: setup.lead().plan.stage(clock.iteration).exploration,
    };
    let mut players: Vec<&mut Player> = players.iter_mut().map(Mut::into_inner).collect();
    workers.for_all(&mut players, STEP_COST * clock.batch, |player| {
        player.play(&arena, &frozen.0, &batch)
    });
}

pub(super) fn end_iteration(
    mut players: Query<&mut Player>,
    mut published: ResMut<Published>,
    (arena, clock, setup): (Res<Arena>, Res<Clock>, Res<Setup>),
) {
    let stage = setup.lead().plan.stage(clock.iteration);
    players.iter_mut().for_each(|mut player| player.qmi.end(stage));
    published.0 = gather(&arena.model, &players, EpisodicQmi::policy);
}

pub(super) fn record_history(
    players: Query<&Player>,
    mut history: ResMut<History>,
    (arena, published, count): (Res<Arena>, Res<Published>, Res<CrowdCount>),
    (clock, setup): (Res<Clock>, Res<Setup>),
) -> Result<()> {
    if !history.is_due(clock.iteration) {
        return Ok(());
    }
    let (gauge, problem) = (Gauge(&arena.model), Problem::of(&arena.model, &setup));
    let course =
        history.assessed.contains(&clock.iteration).then(|| problem.follow(&published.0, None));
    history.entries.push(Entry {
        iteration: clock.iteration,
        estimates: vec![gauge.shares(&gather(&arena.model, players, EpisodicQmi::estimate))],
        spreads: vec![0.0],
        census: gauge.shares(&count.flows),
        exploitability: course
            .transpose()?
            .map(|course| problem.exploitability(&course, &published.0)),
        q_gap: None,
    });
    Ok(())
}
