//! The routes that the lead group publishes to the crowd.

use bevy_ecs::prelude::*;

use super::environment::{Leg, PlanningAgent, RoadEnvironment};
use crate::basics::order::sort_by_whole;
use crate::basics::space::StateId;
use crate::game::Game;
use crate::network::LinkId;
use crate::referee::Consensus;
use crate::sim::{Learner, in_order, members};
use crate::traffic::game::Traffic;
use crate::traffic::routes::{Index, Routes, UNTRAINED_WEIGHT};
use crate::traffic::tabular::TabularTraffic;

/// Empties every driver's log. Returns the lead group's, each leg with its weight in the estimate.
pub(super) fn take_logs(world: &mut World) -> Vec<(Leg, f64)> {
    let mut legs = Vec::new();
    for learner in in_order(world.query::<&mut Learner>().iter_mut(world).map(Mut::into_inner)) {
        let Some(roads) = learner.environment.of_type_mut::<RoadEnvironment>() else { continue };
        let log = std::mem::take(&mut roads.travels.log).into_iter();
        legs.extend(log.filter(|_| learner.group == 0).map(|leg| (leg, roads.travels.weight)));
    }
    legs
}

/// The crowd then takes each exit as often as the drivers did.
pub(super) fn add_legs(routes: &mut Routes, traffic: &Traffic, mut legs: Vec<(Leg, f64)>) {
    let streets = &*traffic.roads.streets;
    sort_by_whole(&mut legs, |(leg, _)| leg.destination.into());
    let mut index = Index::new(streets);
    for legs in legs.chunk_by(|a, b| a.0.destination == b.0.destination) {
        for (leg, weight) in legs {
            for &(trip, count) in &leg.trips {
                routes.departures[trip as usize] += weight * f64::from(count);
            }
        }
        let links = legs.iter().flat_map(|(leg, weight)| {
            let links = leg.links.iter();
            links.map(move |&(link, count)| (LinkId::new(link as usize), weight * f64::from(count)))
        });
        routes.bushes[legs[0].0.destination as usize].add(streets, &mut index, links);
    }
}

/// Those of a group with a table: each link as often as its policy leads there from its estimate.
pub(super) fn routes_of_table(
    traffic: &Traffic,
    game: &TabularTraffic,
    agreed: &Consensus,
) -> Routes {
    let streets = &*traffic.roads.streets;
    let layout = &game.layout;
    // Every state has some weight, so that there is a way on from wherever a vehicle gets to.
    let weight = |state: StateId| agreed.estimate[state.index()] + UNTRAINED_WEIGHT;
    let first_state =
        |trip: usize| layout.departures.get(trip).unwrap_or(&layout.restart()).index();
    let mut routes = Routes::new(traffic);
    let mut index = Index::new(streets);
    let mut policy = &agreed.policy[..];
    routes.departures = layout.departures.iter().map(|state| weight(*state)).collect();
    for (bush, trips) in routes.bushes.iter_mut().zip(&traffic.destinations) {
        let mut taken = Vec::new();
        for state in (first_state(trips.start)..first_state(trips.end)).map(StateId::new) {
            let chances = policy.split_off(..game.action_count(state)).unwrap_or_default();
            let links = layout.choices(state).iter().filter_map(|next| layout.link_of(*next));
            taken.extend(links.zip(chances).map(|(link, chance)| (link, weight(state) * chance)));
        }
        bush.add(streets, &mut index, taken.into_iter().filter(|(_, weight)| *weight > 0.0));
    }
    routes
}

/// By link: the lead group's mean beliefs. `None` if it is not of planning drivers.
pub(super) fn beliefs(world: &World) -> Option<Vec<f64>> {
    let lead = members(world, 0);
    let mut means = Vec::new();
    for learner in &lead {
        let agent: &PlanningAgent = (&*learner.agent as &dyn std::any::Any).downcast_ref()?;
        means.resize(learner.knowledge().state_count() - 1, 0.0);
        means
            .iter_mut()
            .zip(agent.0.beliefs())
            .for_each(|(mean, own)| *mean += own / lead.len() as f64);
    }
    (!lead.is_empty()).then_some(means)
}
