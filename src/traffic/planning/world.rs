//! A world of planning drivers and their crowd, and what happens in its tick.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::system::RunSystemOnce;

use super::crowd::{Frozen, Journey, move_crowd, take_census, trail_retired_motorists};
use super::demand::City;
use super::evidence::Evidence;
use super::frozen::FrozenRoutes;
use super::judge::judge;
use super::learning::{begin_iteration, drive, end_iteration, show_motorists};
use super::motorist::{Motorist, in_order};
use super::publishing::{Members, Published, publish_routes, record_history, untrained_routes};
use super::settling::{Windows, await_settling, freeze_routes};
use super::sharing::share_knowledge;
use crate::basics::error::{Error, Result};
use crate::basics::order::sort_by_whole;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::StateId;
use crate::referee::{Detail, Terms};
use crate::results::{ActionTable, Rows};
use crate::sim::{
    Census, Clock, Judging, Phase, ReplayRecorder, Sampled, Setup, Systems, TIMED_VEHICLES,
    TickSet, TripTimer, Vehicle, VersionedPosition, WorldKind, all, during,
    ensure_everyone_is_there, is_sound, keep_fault, learners_share, misfit, of_vehicles,
    time_trips, to_vehicles, training_ends,
};
use crate::traffic::game::Traffic;
use crate::traffic::routes::Routes;
use crate::traffic::tables::StateTables;

pub(crate) struct PlanningWorld(pub Arc<Traffic>);

impl WorldKind for PlanningWorld {
    fn populate(&self, world: &mut World) {
        let (setup, city) = (world.resource::<Setup>().clone(), City::new(Arc::clone(&self.0)));
        let untrained = untrained_routes(&self.0, world.resource());
        let start = (VersionedPosition(city.between_trips()), Journey::NONE);
        let groups = setup.groups.iter().enumerate();
        let groups = groups.flat_map(|(index, group)| (0..group.count).map(move |_| index));
        world.spawn_batch(groups.zip((0..).map(Vehicle)).map(|(group, vehicle)| {
            let motorist = Motorist::new(&city, vehicle, group, setup.seed);
            (vehicle, motorist, start)
        }));
        let numbers = (setup.learners() as u32..setup.vehicles as u32).map(Vehicle);
        let mut followers = numbers.map(|vehicle| (vehicle, start));
        let sampled = followers.by_ref().take(TIMED_VEHICLES);
        world.spawn_batch(sampled.map(|follower| (follower, Sampled, TripTimer::default())));
        world.spawn_batch(followers);
        world.insert_resource(city);
        world.insert_resource(Published(untrained));
        world.init_resource::<Frozen>();
        world.init_resource::<Windows>();
        world.run_system_once(take_census).expect("its resources are in place");
    }

    fn systems(&self) -> Systems {
        let settling = || during(Phase::Settling);
        let count = (
            take_census,
            trail_retired_motorists.run_if(settling()),
            record_replay,
            (time_trips, await_settling).chain().run_if(settling()),
        );
        let end = (
            ensure_everyone_is_there.pipe(keep_fault),
            (end_iteration, publish_routes, record_history).chain().run_if(is_sound),
            freeze_routes.pipe(keep_fault).run_if(is_sound).run_if(training_ends),
        );
        vec![
            (TickSet::BeginIteration, begin_iteration.into_configs()),
            (TickSet::Learn, (drive, show_motorists).chain().run_if(during(Phase::Training))),
            (TickSet::Share, share_knowledge.run_if(learners_share)),
            (TickSet::Move, move_crowd.into_configs()),
            (TickSet::Count, count.chain()),
            (TickSet::EndIteration, end.chain()),
        ]
    }

    fn estimate(&self, world: &World) -> Vec<f64> {
        Members::of(0, all(world)).estimate()
    }

    fn policy(&self, world: &World) -> Result<(ActionTable, Option<ActionTable>)> {
        if !self.has_state_tables() {
            return Err(Error::input("this network has too many states for a table of its policy"));
        }
        let (costs, own) =
            (Members::of(0, all(world)).beliefs(), world.resource::<Published>().0.clone());
        let [policy, q] = Rows::new(StateTables::of(&self.0, own, costs)).action_tables();
        Ok((policy, Some(q)))
    }

    fn finished(&self, world: &World, _: Detail) -> Option<Judging> {
        Evidence::of(world).map(|evidence| Judging(Box::new(|| Ok(judge(evidence)))))
    }

    fn save(&self, world: &World, out: &mut StateWriter) -> Result<()> {
        out.part("routes", |out| world.resource::<Published>().0.save(out))?;
        out.put("windows", world.resource::<Windows>())?;
        out.put("census", &world.resource::<Census>().counts)?;
        out.put("positions", &of_vehicles::<VersionedPosition>(world))?;
        out.put("journeys", &of_vehicles::<Journey>(world))?;
        let mut motorists = in_order(all::<Motorist>(world)).into_iter();
        motorists.try_for_each(|motorist| out.part("learner", |out| motorist.save(out)))
    }

    fn restore(&self, world: &mut World, saved: StateReader<'_>) -> Result<()> {
        let routes = Routes::restore(&self.0, saved.part("routes")?)?;
        let is_frozen = world.resource::<Clock>().phase != Phase::Training;
        world.insert_resource(Frozen(is_frozen.then(|| FrozenRoutes::new(&self.0, &routes))));
        world.insert_resource(Published(routes));
        world.insert_resource(saved.get::<Windows>("windows")?);
        world.resource_mut::<Census>().counts = saved.get("census")?;
        to_vehicles(world, &saved.get::<Vec<VersionedPosition>>("positions")?)?;
        to_vehicles(world, &saved.get::<Vec<Journey>>("journeys")?)?;
        let mut learners = saved.parts("learner");
        in_order(world.query::<&mut Motorist>().iter_mut(world))
            .into_iter()
            .try_for_each(|mut motorist| motorist.restore(learners.next().ok_or_else(misfit)?))
    }

    /// Each trip is taken to use ten routes that share no link. The referee keeps two more copies
    /// of them.
    fn memory(&self, terms: &Terms) -> Option<f64> {
        let (traffic, streets) = (&self.0, &self.0.roads.streets);
        let (links, nodes) = (streets.link_count() as f64, streets.node_count() as f64);
        let on_trips = traffic.trips.len() as f64 * traffic.least_trip_ticks;
        let exits = f64::min(traffic.destination_count() as f64 * links, 10.0 * on_trips);
        let learner = 2000.0 + 80.0 * links + 24.0 * nodes + 8.0 * exits.min(terms.steps as f64);
        let tables = 250.0 * traffic.state_count().unwrap_or(0) as f64;
        Some(learner * terms.learners() as f64 + 80.0 * exits + 16.0 * on_trips + tables)
    }

    fn has_flows(&self, _: &Terms) -> bool {
        true
    }

    fn has_state_tables(&self) -> bool {
        self.0.state_count().is_some()
    }
}

fn record_replay(
    mut recorder: ResMut<ReplayRecorder>,
    followers: Query<(&Vehicle, &VersionedPosition), With<Sampled>>,
    motorists: Query<&Motorist>,
    (census, windows, clock, setup): (Res<Census>, Res<Windows>, Res<Clock>, Res<Setup>),
) {
    let sample = || {
        let mut followers: Vec<_> = followers.iter().collect();
        sort_by_whole(&mut followers, |(vehicle, _)| vehicle.0.into());
        let others = in_order(motorists).into_iter().skip(1).flat_map(|one| one.own.trail(1));
        followers.into_iter().map(|(_, position)| position.0).chain(others).map(StateId)
    };
    let first = |steps| {
        let first = motorists.iter().find(|motorist| motorist.vehicle.index() == 0)?;
        Some((first.own.trail(steps).map(StateId).collect(), first.estimate()))
    };
    recorder.record((&census, &clock, &setup), Some(windows.ticks_to_test()), sample, first);
}
