//! What the learners of a layered game need of each other and of the crowd: each other's estimates,
//! or a place in the census.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::environment::{Choice, Keys, LayeredEnvironment, draw_first_row};
use super::payoffs::key;
use crate::basics::error::Result;
use crate::basics::space::{ActionId, PopulationId, Position, StateId};
use crate::game::layered::{LayeredModel, Tables};
use crate::sim::{
    Batch, Clock, Learner, Phase, Players, Setup, Teammate, VersionedPosition, in_order, join,
};

fn environment(learner: &mut Learner) -> Option<&mut LayeredEnvironment> {
    learner.environment.of_type_mut()
}

/// Learners of one rank, one for each population, tell each other their estimates and nothing else.
pub(super) fn tell_estimates(
    mut learners: Query<&mut Learner>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    let is_stale = |learner: &Learner| {
        let own = learner.environment.of_type::<LayeredEnvironment>();
        own.is_some_and(|own| !own.is_live && own.tables.is_none())
    };
    if clock.phase != Phase::Training || !learners.iter().any(is_stale) {
        return Ok(());
    }
    let mut all = in_order(learners.iter_mut().map(Mut::into_inner));
    for members in all.chunk_by_mut(|a, b| a.group == b.group) {
        if members.iter().any(|learner| is_stale(learner)) {
            freeze_tables(members, setup.game.population_shares().len())?;
        }
    }
    Ok(())
}

fn freeze_tables(members: &mut [&mut Learner], populations: usize) -> Result<()> {
    // Learners that pool have the same outlook, and share its tables.
    let mut latest: Option<(Vec<f64>, Arc<Tables>)> = None;
    for first in (0..members.len()).step_by(populations) {
        // The last rank may lack some populations, for which the first stands in.
        let told = (0..populations).map(|own| &**members.get(first + own).unwrap_or(&members[own]));
        let outlook =
            join(told.filter_map(|one| Some((one, &one.knowledge().layered()?.outlook[..]))));
        latest.take_if(|(earlier, _)| *earlier != outlook);
        for own in members[first..].iter_mut().take(populations).filter_map(|one| environment(one))
        {
            if latest.is_none() {
                latest = Some((outlook.clone(), Arc::new(Tables::among(&own.model, &outlook)?)));
            }
            own.tables = latest.as_ref().map(|(_, tables)| Arc::clone(tables));
        }
    }
    Ok(())
}

/// Live learners that take one step a tick choose before the census is taken, so that it holds the
/// joint action that they are about to play.
pub(super) fn choose_first(
    mut learners: Query<&mut Learner, Without<VersionedPosition>>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    if clock.phase != Phase::Training || setup.steps != setup.ticks {
        return Ok(());
    }
    for learner in
        in_order(learners.iter_mut().map(Mut::into_inner).filter(|one| !chooses_ahead(one)))
    {
        environment(learner).into_iter().for_each(|own| own.choice = Choice::Asked);
        learner.drive(&setup, Batch { steps: 0, ..Batch::SINGLE })?;
    }
    Ok(())
}

/// The learners that are paid by the census, and so are counted in it at their own steps.
#[derive(SystemParam)]
pub(super) struct LiveLearners<'w, 's> {
    learners: Query<'w, 's, &'static mut Learner, Without<VersionedPosition>>,
    teammates: Query<'w, 's, &'static mut Teammate, Without<VersionedPosition>>,
    pub players: Players<'w, 's>,
}

/// Whether it keeps the crowd's time, and chooses its action before its step.
fn chooses_ahead(learner: &Learner) -> bool {
    learner.agent.last_payment().is_some() || learner.agent.frozen_policy().is_some()
}

impl LiveLearners<'_, '_> {
    pub fn is_empty(&self) -> bool {
        self.learners.is_empty()
    }

    /// Until it has been at a time, each is taken to be there in its first state.
    pub fn start(&mut self, model: &LayeredModel, keeps_time: bool) {
        for learner in self.learners.iter_mut().map(Mut::into_inner) {
            let row_at = |time: usize| learner.state().index() + time * model.start.len();
            let keys =
                (0..model.layers.time_count()).map(|time| model.pairs(row_at(time)).start as u32);
            let keys = keys.map(|key| Keys { latest: key, counted: key }).collect();
            let Some(own) = environment(learner) else { continue };
            own.keys = keys;
            own.keeps_time = keeps_time;
        }
    }

    /// Adds each to `counts`, which is by row, where it is at `time`.
    pub fn count_rows(&mut self, model: &LayeredModel, time: usize, counts: &mut [f64]) {
        for learner in self.learners.iter_mut().map(Mut::into_inner) {
            let state = learner.state();
            let keeps_time =
                chooses_ahead(learner) || environment(learner).is_some_and(|own| own.keeps_time);
            let is_there = keeps_time && state.index() / model.start.len() == time;
            let latest =
                environment(learner).filter(|_| !is_there).map(|own| own.keys[time].latest);
            learner.counted_at = latest.map_or(state, |key| model.space.state_of(key as usize));
            counts[learner.counted_at.index()] += 1.0;
        }
        self.teammates.iter_mut().for_each(|mut one| {
            let one = one.bypass_change_detection();
            one.counted_at = at_time(model, time, one.position);
            counts[one.counted_at.index()] += 1.0;
        });
    }

    /// Adds each to `counts`, which is by pair, at its key of `time`.
    pub fn count_keys(&mut self, model: &LayeredModel, time: usize, counts: &mut [f64]) {
        let reads_actions = model.rules.reads_actions();
        let key_of = |position: Position, action: ActionId| {
            let row = at_time(model, time, position);
            let action = if row.0 == position.0 { action } else { ActionId::new(0) };
            key(model, reads_actions, row, model.space.pair(row, action))
        };
        for learner in self.learners.iter_mut().map(Mut::into_inner) {
            let ahead = chooses_ahead(learner).then_some(learner.own.action);
            let chosen = ahead.or_else(|| environment(learner)?.choice.action());
            let chosen = chosen.map(|action| key_of(learner.own.position, action));
            let Some(keys) = environment(learner).map(|own| &mut own.keys[time]) else { continue };
            keys.counted = chosen.map_or(keys.latest, |key| key as u32);
            counts[keys.counted as usize] += 1.0;
        }
        self.teammates.iter().for_each(|one| counts[key_of(one.position, one.action)] += 1.0);
    }

    /// They have retired. Each draws a new start, if `restarts`, and its action there.
    pub fn set_out(&mut self, model: &LayeredModel, restarts: bool) {
        for learner in self.learners.iter_mut().map(Mut::into_inner) {
            let Some(policy) = learner.agent.frozen_policy() else { continue };
            let own = &mut learner.own;
            let team = (learner.group as u32, learner.population.0);
            let teammates = self
                .teammates
                .iter_mut()
                .map(Mut::into_inner)
                .filter(|one| (one.group, one.population) == team);
            let teammates =
                teammates.map(|one| (&mut one.position, &mut one.action, &mut one.random));
            for (position, action, random) in
                teammates.chain([(&mut own.position, &mut own.action, &mut own.random)])
            {
                if restarts {
                    position.0 = draw_first_row(model, PopulationId(team.1), random.bits()).0;
                }
                *action = policy.draw(&own.knowledge.space, StateId(position.0), random);
            }
        }
    }
}

/// The row of `time` with the population and the state of `position`.
#[inline]
fn at_time(model: &LayeredModel, time: usize, position: Position) -> StateId {
    let rows = model.rows_at(time);
    let row = position.0 as usize;
    StateId::new(if rows.contains(&row) { row } else { rows.start + row % rows.len() })
}
