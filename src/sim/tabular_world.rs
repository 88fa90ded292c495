//! The world of any game whose states are laid out in a table, and what happens in its tick.

use bevy_ecs::prelude::*;
use bevy_ecs::system::RunSystemOnce;

use super::census::Census;
use super::clock::{Clock, Phase, during, learners_share, training_ends};
use super::counting::{ensure_everyone_is_there, take_census};
use super::crowd::{
    PolicyVersions, Tally, VersionedPosition, spawn_crowd, steer_crowd, step_crowd, time_trips,
};
use super::entities::all;
use super::fault::{is_sound, keep_fault};
use super::kind::{Judging, Systems, WorldKind};
use super::learners::{HalfWay, run_on};
use super::learners::{
    Learner, Published, begin_iteration, conclude_iteration, consensus, ensure_trips_finish,
    in_order, publish_policy, share_knowledge, spawn_learners, step_learners,
};
use super::learners::{
    hand_out_actions, has_teams, observations, restore_teammates, save_teammates, spawn_teammates,
    step_teammates,
};
use super::observations::Observations;
use super::recorders::{
    Finished, Freeze, Probe, await_settling, freeze_policy, probe_deviation, record_history,
    record_replay,
};
use super::setup::Setup;
use super::snapshot::{misfit, of_vehicles, to_vehicles};
use super::tick_set::TickSet;
use crate::basics::error::Result;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::ActionId;
use crate::referee::Detail;
use crate::results::ActionTable;

pub(crate) struct TabularWorld;

impl WorldKind for TabularWorld {
    fn populate(&self, world: &mut World) {
        let setup = world.resource::<Setup>().clone();
        world.init_resource::<Freeze>();
        world.init_resource::<HalfWay>();
        world.init_resource::<Probe>();
        world.init_resource::<Published>();
        spawn_learners(world, &setup);
        spawn_teammates(world, &setup);
        spawn_crowd(world, &setup);
        world.run_system_once(take_census).expect("its resources are in place");
    }

    fn systems(&self) -> Systems {
        let count = (
            take_census,
            record_replay,
            probe_deviation.run_if(during(Phase::Probing)),
            (time_trips, await_settling).chain().run_if(during(Phase::Settling)),
        );
        let end_iteration = (
            ensure_everyone_is_there.pipe(keep_fault),
            conclude_iteration.pipe(keep_fault).run_if(is_sound),
            ensure_trips_finish.pipe(keep_fault).run_if(is_sound),
            run_on.run_if(is_sound),
            publish_policy.pipe(keep_fault).run_if(is_sound),
            record_history.pipe(keep_fault).run_if(is_sound),
            freeze_policy.pipe(keep_fault).run_if(is_sound).run_if(training_ends),
        );
        vec![
            (TickSet::BeginIteration, begin_iteration.pipe(keep_fault).into_configs()),
            (TickSet::Learn, step_teammates.pipe(keep_fault).run_if(has_teams)),
            (TickSet::Learn, step_learners.pipe(keep_fault).into_configs()),
            (TickSet::Share, share_knowledge.pipe(keep_fault).run_if(learners_share)),
            (TickSet::Move, (steer_crowd, step_crowd).chain()),
            (TickSet::Count, count.chain()),
            (TickSet::EndIteration, end_iteration.chain()),
        ]
    }

    fn estimate(&self, world: &World) -> Vec<f64> {
        let lead = lead(world);
        let share = 1.0 / lead.len() as f64;
        let mut mean = vec![0.0; world.resource::<Setup>().model.state_count()];
        for learner in lead {
            let own = learner.knowledge().estimate();
            mean.iter_mut().zip(own).for_each(|(mean, own)| *mean += share * own);
        }
        mean
    }

    fn policy(&self, world: &World) -> Result<(ActionTable, Option<ActionTable>)> {
        let (setup, clock) = (world.resource::<Setup>(), world.resource::<Clock>());
        let agreed = match clock.phase {
            Phase::Training => consensus(&lead(world), setup, clock.iteration)?,
            _ => world.resource::<Published>().groups[0].clone(),
        };
        let table = |numbers| ActionTable::new(&setup.model.space, numbers);
        Ok((table(agreed.policy), Some(agreed.q).filter(|values| !values.is_empty()).map(table)))
    }

    fn observations(&self, world: &World) -> Observations {
        observations(world)
    }

    fn hand_out_actions(&self, world: &mut World, actions: &[ActionId]) -> Result<()> {
        hand_out_actions(world, actions)
    }

    #[cfg(feature = "python")]
    fn start_from_estimate(&self, world: &mut World, masses: &[f64]) {
        for mut learner in world.query::<&mut Learner>().iter_mut(world) {
            learner.own.knowledge.estimate = masses.to_vec();
        }
    }

    fn finished(&self, world: &World, detail: Detail) -> Option<Judging> {
        Finished::of(world, detail).map(|finished| Judging(Box::new(|| Ok(finished.judge()))))
    }

    fn save(&self, world: &World, out: &mut StateWriter) -> Result<()> {
        let setup = world.resource::<Setup>();
        world.resource::<PolicyVersions>().save(out)?;
        out.put("published", &world.resource::<Published>().groups)?;
        world.resource::<Freeze>().save(out)?;
        out.put("iterations", &setup.iterations)?;
        out.put("half_way", world.resource::<HalfWay>())?;
        out.put("probe", world.resource::<Probe>())?;
        save_teammates(world, out)?;
        out.put("positions", &of_vehicles::<VersionedPosition>(world))?;
        in_order(all::<Learner>(world)).into_iter().try_for_each(|learner| {
            out.part("learner", |out| learner.save(&setup.groups[learner.group], out))
        })
    }

    fn restore(&self, world: &mut World, saved: StateReader<'_>) -> Result<()> {
        let (setup, phase) = (world.resource::<Setup>().clone(), world.resource::<Clock>().phase);
        world.resource_mut::<PolicyVersions>().restore(saved)?;
        world.insert_resource(Published { groups: saved.get("published")? });
        world.insert_resource(Freeze::restore(saved)?);
        if saved.has("iterations") {
            world.resource_mut::<Setup>().terms.iterations = saved.get("iterations")?;
            world.insert_resource(saved.get::<HalfWay>("half_way")?);
        }
        world.insert_resource(saved.get::<Probe>("probe")?);

        let positions: Vec<VersionedPosition> = saved.get("positions")?;
        let most = world.resource::<Tally>().positions;
        if positions.iter().any(|position| position.0 as usize >= most) {
            return Err(misfit());
        }
        to_vehicles(world, &positions)?;
        let mut counts = vec![0.0; setup.model.state_count()];
        for position in positions {
            counts[setup.model.state_at(position.position(&setup.model)).index()] += 1.0;
        }

        let mut learners = saved.parts("learner");
        for mut learner in in_order(world.query::<&mut Learner>().iter_mut(world)) {
            let group = &setup.groups[learner.group];
            learner.restore(group, phase, learners.next().ok_or_else(misfit)?)?;
            *counts.get_mut(learner.counted_at.index()).ok_or_else(misfit)? += 1.0;
        }
        restore_teammates(world, saved, &mut counts)?;
        world.resource_mut::<Census>().counts = counts;
        Ok(())
    }
}

fn lead(world: &World) -> Vec<&Learner> {
    in_order(all::<Learner>(world).into_iter().filter(|learner| learner.group == 0))
}
