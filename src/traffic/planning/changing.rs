//! A network that changes during a run. A driver's estimate and routes are of the roads as they were, so it
//! starts afresh on the day of a change, and the crowd with it.

use std::any::Any;
use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::crowd::RoadCrowd;
use super::demand::City;
use super::environment::{PlanningAgent, RoadEnvironment};
use super::journey::Journey;
use crate::sim::{Clock, Learner, Setup, VersionedPosition};
use crate::traffic::game::Traffic;
use crate::traffic::routes::untrained_routes;

/// Gives everyone the map of `traffic`, and changes nothing that a checkpoint holds.
pub(super) fn use_roads(world: &mut World, traffic: &Arc<Traffic>) {
    let city = Arc::new(City::new(Arc::clone(traffic)));
    for learner in world.query::<&mut Learner>().iter_mut(world).map(Mut::into_inner) {
        learner
            .environment
            .of_type_mut::<RoadEnvironment>()
            .into_iter()
            .for_each(|roads| roads.city = Arc::clone(&city));
        if let Some(PlanningAgent(planner)) = (&mut *learner.agent as &mut dyn Any).downcast_mut() {
            planner.use_map(Arc::clone(&traffic.roads.streets), traffic.since);
        }
    }
    world.resource_mut::<RoadCrowd>().city = city;
}

/// The iteration has just begun on the old roads.
pub(super) fn start_afresh(world: &mut World, traffic: &Arc<Traffic>) {
    use_roads(world, traffic);
    let (setup, iteration) =
        (world.resource::<Setup>().clone(), world.resource::<Clock>().iteration());
    for learner in world.query::<&mut Learner>().iter_mut(world).map(Mut::into_inner) {
        let stage = setup.groups[learner.group].plan.stage(iteration);
        learner.own.knowledge.arrivals.fill(0.0);
        learner.own.knowledge.derive_estimate();
        learner
            .environment
            .of_type_mut::<RoadEnvironment>()
            .into_iter()
            .for_each(|roads| roads.travels.abandon_trip());
        learner.environment.begin(&mut learner.own, stage, setup.steps);
        learner.agent = Box::new(PlanningAgent::new(traffic));
        learner.agent.begin(&mut learner.own, stage);
    }
    let untrained = untrained_routes(traffic, world.resource());
    world
        .resource_mut::<RoadCrowd>()
        .routes
        .all
        .iter_mut()
        .for_each(|routes| routes.clone_from(&untrained));
    let between_trips = VersionedPosition(traffic.roads.costs.len() as u32);
    for (mut at, mut journey) in
        world.query::<(&mut VersionedPosition, &mut Journey)>().iter_mut(world)
    {
        (*at, *journey) = (between_trips, Journey::NONE);
    }
}
