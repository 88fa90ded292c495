//! What the world of a layered game holds, and what happens in its tick.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::system::RunSystemOnce;

use super::crowd::{CrowdCount, Member, Members, line_up, move_crowd, take_census};
use super::learning::{Frozen, begin_iteration, end_iteration, play, record_history};
use super::outside::{self, Team, is_live, team_steps};
use super::player::{Player, gather};
use super::settling::{Windows, await_settling, freeze_policy};
use super::shared::{Arena, Published};
use crate::basics::error::Result;
use crate::basics::order::sort_by_whole;
use crate::basics::policy::uniform_policy;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::ActionId;
use crate::episodes::verdict::{Evidence, judge_run};
use crate::game::layered::{LayeredModel, Tables};
use crate::learn::episodic::{EpisodicQmi, Method, Pace};
use crate::referee::{Detail, Terms};
use crate::results::{ActionTable, Feedback};
use crate::sim::{
    Census, Clock, History, Judging, Observations, Phase, Setup, Systems, TickSet, Vehicle,
    VersionedPosition, Workers, WorldKind, all, during, ensure_everyone_is_there, is_sound,
    keep_fault, misfit, of_vehicles, to_vehicles, training_ends,
};

pub(crate) struct LayeredWorld {
    pub model: Arc<LayeredModel>,
    /// Whether the update is `Replayed`.
    pub replays: bool,
    /// A share of the iterations.
    pub burn_in: f64,
}

impl LayeredWorld {
    fn pace(&self, terms: &Terms) -> Pace {
        Pace {
            averaging: terms.lead().averaging,
            burn_in: (self.burn_in * terms.iterations as f64) as u64,
        }
    }

    /// Outside agents keep their values to themselves.
    fn q(&self, world: &World) -> Option<Vec<f64>> {
        let is_own = !world.contains_resource::<Team>();
        is_own.then(|| gather(&self.model, all(world), EpisodicQmi::q))
    }
}

impl WorldKind for LayeredWorld {
    fn populate(&self, world: &mut World) {
        let (model, setup) = (&*self.model, world.resource::<Setup>().clone());
        let (arena, count, lead) =
            (Arena::new(&self.model), CrowdCount::new(model, setup.vehicles), setup.lead());
        let method = Method {
            backup: lead.backup,
            pace: self.pace(&setup),
            step_size: lead.step_size,
            replays: self.replays,
            discount: setup.model.discounts[0],
            has_horizon: model.layers.horizon().is_some(),
        };
        let mut numbers = (0..).map(Vehicle);
        let member = |population| (VersionedPosition(0), Member { population, pair: 0 });
        // A learner practises by itself, and also takes its place in the crowd.
        for (population, vehicle) in model.layers.populations().zip(&mut numbers) {
            world.spawn((
                vehicle,
                member(population),
                Player::new(&arena, population, method, setup.seed),
            ));
        }
        for (population, size) in model.layers.populations().zip(&count.vehicles) {
            let vehicles = numbers.by_ref().take(*size as usize - 1);
            world.spawn_batch(vehicles.map(|vehicle| (vehicle, member(population))));
        }
        if setup.is_driven_from_outside {
            outside::spawn_team(world, &arena, &setup);
        }
        world.insert_resource(arena);
        world.insert_resource(count);
        world.insert_resource(Frozen(Tables::empty(model)));
        world.insert_resource(Published(uniform_policy(&model.space)));
        world.init_resource::<Windows>();
        world.run_system_once(place_crowd).expect("its resources are in place");
        world.run_system_once(take_census).expect("its resources are in place");
    }

    fn systems(&self) -> Systems {
        let settle = await_settling.pipe(keep_fault).run_if(during(Phase::Settling));
        let end = (
            ensure_everyone_is_there.pipe(keep_fault),
            outside::hand_in_choices.run_if(resource_exists::<Team>),
            (end_iteration, record_history.pipe(keep_fault)).chain().run_if(is_sound),
            (freeze_policy, take_census).chain().run_if(is_sound).run_if(training_ends),
        );
        let learn = (
            play.run_if(during(Phase::Training)).run_if(not(resource_exists::<Team>)),
            outside::step_among_estimate.run_if(team_steps).run_if(not(is_live)),
        );
        let step_live = outside::step_among_crowd.pipe(keep_fault).run_if(team_steps);
        vec![
            (TickSet::BeginIteration, begin_iteration.pipe(keep_fault).into_configs()),
            (TickSet::Learn, learn.chain().run_if(is_sound)),
            (TickSet::Move, move_crowd.pipe(keep_fault).run_if(is_sound)),
            (TickSet::Move, step_live.run_if(is_live).run_if(is_sound)),
            (TickSet::Count, (take_census, settle).chain().run_if(is_sound)),
            (TickSet::EndIteration, end.chain()),
        ]
    }

    fn estimate(&self, world: &World) -> Vec<f64> {
        self.model.masses(&gather(&self.model, all(world), EpisodicQmi::estimate))
    }

    fn policy(&self, world: &World) -> Result<(ActionTable, Option<ActionTable>)> {
        let table = |numbers| ActionTable::new(&self.model.space, numbers);
        Ok((table(world.resource::<Published>().0.clone()), self.q(world).map(table)))
    }

    fn observations(&self, world: &World) -> Observations {
        outside::observations(&self.model, world)
    }

    fn hand_out_actions(&self, world: &mut World, actions: &[ActionId]) -> Result<()> {
        outside::hand_out_actions(&self.model, world, actions)
    }

    #[cfg(feature = "python")]
    fn start_from_estimate(&self, world: &mut World, flows: &[f64]) {
        for mut player in world.query::<&mut Player>().iter_mut(world) {
            let own = player.own_part(&self.model, flows);
            player.qmi.start_from(own);
        }
    }

    fn finished(&self, world: &World, _: Detail) -> Option<Judging> {
        let (windows, count) = (world.resource::<Windows>(), world.resource::<CrowdCount>());
        let evidence = Evidence {
            settled: windows.settled.clone()?,
            model: Arc::clone(&self.model),
            setup: world.resource::<Setup>().clone(),
            estimate: gather(&self.model, all(world), EpisodicQmi::estimate),
            policy: world.resource::<Published>().0.clone(),
            q: self.q(world).unwrap_or_default(),
            pace: self.pace(world.resource::<Setup>()),
            window_gap: windows.gap,
            last_census: count.flows.clone(),
            vehicles: count.vehicles.clone(),
            history: world.resource::<History>().entries.clone(),
        };
        Some(Judging(Box::new(move || judge_run(&evidence))))
    }

    fn save(&self, world: &World, out: &mut StateWriter) -> Result<()> {
        out.put("published", &world.resource::<Published>().0)?;
        out.put("windows", world.resource::<Windows>())?;
        out.put("crowd_count", world.resource::<CrowdCount>())?;
        out.put("positions", &of_vehicles::<VersionedPosition>(world))?;
        outside::save_team(world, out)?;
        let mut players = all::<Player>(world);
        sort_by_whole(&mut players, |player| player.population.index() as u64);
        players.into_iter().try_for_each(|player| out.part("learner", |out| player.save(out)))
    }

    fn restore(&self, world: &mut World, saved: StateReader<'_>) -> Result<()> {
        let count: CrowdCount = saved.get("crowd_count")?;
        let positions: Vec<VersionedPosition> = saved.get("positions")?;
        let rows = self.model.rows_at(count.time);
        if !positions.iter().all(|position| rows.contains(&(position.0 as usize))) {
            return Err(misfit());
        }
        to_vehicles(world, &positions)?;
        world.insert_resource(count);
        world.insert_resource(Published(saved.get("published")?));
        world.insert_resource(saved.get::<Windows>("windows")?);
        for mut player in world.query::<&mut Player>().iter_mut(world) {
            let own = saved.parts("learner").nth(player.population.index()).ok_or_else(misfit)?;
            player.restore(own)?;
        }
        outside::restore_team(world, saved)?;
        let reads_estimate = world.resource::<Setup>().lead().feedback != Feedback::Live;
        if world.resource::<Clock>().phase == Phase::Training && reads_estimate {
            let frozen = Frozen::new(world.resource(), all(world))?;
            world.insert_resource(frozen);
        }
        world.resource_mut::<Census>().counts.fill(0.0);
        world.run_system_once(take_census).map_err(|_| misfit())
    }

    /// The referee keeps up to 150 vectors, and the results a row for each pair.
    fn memory(&self, _: &Terms) -> Option<f64> {
        let pairs = self.model.space.pair_count() as f64;
        Some(
            500.0 * pairs
                + f64::min(1200.0 * pairs, 1e9)
                + 120.0 * self.model.transition_count as f64,
        )
    }
}

fn place_crowd(mut members: Members, arena: Res<Arena>, workers: Res<Workers>, setup: Res<Setup>) {
    line_up(&mut members, &arena, &workers, setup.seed, 0);
}
