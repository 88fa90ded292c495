//! What the engine is given of a city of commuters: it deals out the trips, publishes the habits and
//! keeps them in checkpoints.

use std::ops::Range;
use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::system::RunSystemOnce;

use super::commuter::{Commuter, Drive};
use super::day::{Party, Town, drive_day, shift, take_census};
use super::logit::LogitChoice;
use super::own_agents::{RouteMenu, chosen_route, hand_out_routes, pay_agents};
use super::saving::{restore_commuters, save_commuters};
use crate::basics::error::{Error, Result};
use crate::basics::random::{Purpose, draw_for, key, normalise, unit};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::PopulationId;
use crate::game::Catalogue;
use crate::learn::Group;
use crate::network::LinkId;
use crate::referee::{Measure, Terms};
use crate::results::{ActionTable, Rows};
use crate::sim::{
    AgentFactory, Census, Clock, CrowdKernel, CrowdSystems, Learner, Phase, Player, PositionCode,
    Published, Recipe, Sampled, Setup, States, Vehicle, VersionedPosition, Workers, during,
    keep_fault, misfit,
};
use crate::traffic::dealing::{cut, deal};
use crate::traffic::game::Traffic;
use crate::traffic::map::{Map, RouteSearch};
use crate::traffic::referee::{LearnedRoutes, Learning, bytes_of_results, measure};
use crate::traffic::routes::{Bush, Index, NOWHERE, Routes};
use crate::traffic::tables::StateTables;

/// The days of the first window in which the crowd is watched.
const FIRST_DAYS: u64 = 4;
/// About so many vehicles are shown.
const SAMPLED: usize = 160;
/// What the free-flow routes weigh together, in trips. They stand for the trips that no vehicle has.
const UNDRIVEN_WEIGHT: f64 = 1e-9;
/// Bytes, with the copies in a checkpoint.
const PER_COMMUTER: f64 = 170.0;
const PER_COMMUTER_LINK: f64 = 30.0;

pub(crate) struct CommuterKernel(pub Arc<Traffic>);

/// The routes of an untrained commuter.
#[derive(Resource)]
struct FreeFlow(Routes);

impl CommuterKernel {
    /// A user's `agent` chooses among its group's `routes`.
    pub fn recipe(agent: Option<AgentFactory>, group: &Group) -> Recipe {
        let menu = Arc::new(RouteMenu::new(group.routes.unwrap_or(1)));
        Recipe {
            states: States { are_finer_than_census: true, ..States::of(menu.clone()) },
            environments: menu,
            agent,
            has_place: true,
        }
    }
}

/// By party, the trip of each of its vehicles, in order of destination.
fn deal_trips(traffic: &Traffic, sizes: &[u64]) -> Vec<Vec<u32>> {
    let volumes: Vec<f64> = traffic.trips.iter().map(|trip| trip.volume).collect();
    deal(cut(&volumes, sizes.iter().sum()), sizes)
}

/// Its number among the demand's destinations.
fn destination_of(traffic: &Traffic, commuter: &Commuter) -> usize {
    traffic.destinations.partition_point(|trips| trips.end <= commuter.trip as usize)
}

/// The habits of `vehicles`, each of which weighs 1.
fn routes_of(world: &World, vehicles: &[Range<usize>]) -> Routes {
    let town = world.resource::<Town>();
    let traffic = &*town.traffic;
    let mut routes = world.resource::<FreeFlow>().0.clone();
    let mut index = Index::new(&traffic.roads.streets);

    for vehicles in vehicles {
        let commuters: Vec<&Commuter> = town.entities[vehicles.clone()]
            .iter()
            .filter_map(|entity| world.get(*entity))
            .collect();
        commuters.iter().for_each(|commuter| routes.departures[commuter.trip as usize] += 1.0);
        let goal = |commuter: &Commuter| traffic.trips[commuter.trip as usize].destination;
        for bound in commuters.chunk_by(|a, b| goal(a) == goal(b)) {
            let links = bound.iter().flat_map(|commuter| &commuter.habit).map(|link| (*link, 1.0));
            routes.bushes[destination_of(traffic, bound[0])].add(
                &traffic.roads.streets,
                &mut index,
                links,
            );
        }
    }
    routes
}

fn routes_of_everyone(world: &World) -> Routes {
    let parties = &world.resource::<Town>().parties;
    routes_of(world, &parties.iter().map(|party| party.vehicles.clone()).collect::<Vec<_>>())
}

/// The lead group's estimate is everyone's habits, since an equilibrium fixes only the sum of the flows.
fn publish_habits(world: &mut World) {
    let town = world.resource::<Town>();
    let shares = |counts: &[i32], vehicles: usize| {
        let mut masses: Vec<f64> =
            counts.iter().map(|count| f64::from(*count)).chain([2.0 * vehicles as f64]).collect();
        normalise(&mut masses);
        masses
    };
    let mut estimates = vec![shares(&town.habits(), town.entities.len())];
    estimates
        .extend(town.parties[1..].iter().map(|party| shares(&party.counts, party.vehicles.len())));
    for (agreed, estimate) in world.resource_mut::<Published>().groups.iter_mut().zip(estimates) {
        agreed.estimate = estimate;
    }
}

/// Each follower that adopts takes each exit as often as the lead group does. Its draw at a node is the same
/// every day, so its route changes only when those shares do.
fn lead_followers(world: &mut World) {
    let setup = world.resource::<Setup>().clone();
    let iteration = world.resource::<Clock>().iteration();
    let adoption = if iteration + 1 == setup.iterations { 1.0 } else { setup.adoption };
    let today = key(setup.seed, Purpose::Adoption, iteration);
    let routes =
        routes_of(world, std::slice::from_ref(&world.resource::<Town>().parties[0].vehicles));
    world.resource_scope(|world, mut town: Mut<'_, Town>| {
        let traffic = Arc::clone(&town.traffic);
        let party = town.parties.len() - 1;
        let mut route = Vec::new();
        for vehicle in town.parties[party].vehicles.clone() {
            let adopts = unit(draw_for(today, vehicle as u32)) < adoption;
            let Some(mut own) =
                world.get_mut::<Commuter>(town.entities[vehicle]).filter(|_| adopts)
            else {
                continue;
            };
            let bush = &routes.bushes[destination_of(&traffic, &own)];
            let first = bush.first_exit(traffic.trips[own.trip as usize].origin);
            walk(bush, first, key(setup.seed, Purpose::CrowdMove, vehicle as u64), &mut route);
            town.reroute(party, &mut own, &route);
        }
    });
}

/// One that comes round in a circle draws afresh.
fn walk(bush: &Bush, mut first: u32, key: u64, route: &mut Vec<LinkId>) {
    route.clear();
    let mut circles = 0;
    while first != NOWHERE {
        let fork = bush.fork(first);
        let draw = draw_for(key.wrapping_add(circles), fork[0].tail.index() as u32);
        let mut luck = unit(draw) * fork.iter().map(|exit| exit.weight).sum::<f64>();
        let passed = fork[..fork.len() - 1].iter().take_while(|exit| {
            luck -= exit.weight;
            luck >= 0.0
        });
        let exit = fork[passed.count()];
        if let Some(earlier) = route.iter().position(|link| *link == exit.link) {
            route.truncate(earlier);
            circles += 1;
        }
        route.push(exit.link);
        first = exit.onward;
    }
}

/// What each of a user's agents has just chosen becomes its habit.
fn take_chosen_routes(mut agents: Query<(&Learner, &mut Commuter)>, mut town: ResMut<Town>) {
    for (learner, mut commuter) in &mut agents {
        chosen_route(learner)
            .into_iter()
            .for_each(|route| town.reroute(learner.group, &mut commuter, route));
    }
}

fn charge_agents(
    mut agents: Query<&mut Learner>,
    town: Res<Town>,
    setup: Res<Setup>,
) -> Result<()> {
    pay_agents(&mut agents, &setup, |_, route| Drive::new(route, &town.costs).cost())
}

/// Gives everyone the map of `traffic`, and changes nothing that a checkpoint holds.
fn use_roads(world: &mut World, traffic: &Arc<Traffic>) {
    let map = Map::new(traffic, world.resource());
    hand_out_routes(world, traffic, &map);
    world.insert_resource(FreeFlow(Routes::at_free_flow(
        traffic,
        UNDRIVEN_WEIGHT,
        world.resource(),
    )));
    let mut town = world.resource_mut::<Town>();
    town.logit = LogitChoice::at_free_flow(traffic, &map.free_costs);
    (town.traffic, town.map) = (Arc::clone(traffic), map);
}

/// Each keeps its habit and its memory, unless a link of its habit has been closed.
fn change_roads(world: &mut World, traffic: &Arc<Traffic>) {
    use_roads(world, traffic);
    world.resource_scope(|world, town: Mut<'_, Town>| {
        let town = town.into_inner();
        let mut search = RouteSearch::new(&town.map, &town.map.free_costs);
        for Party { vehicles, counts } in &mut town.parties {
            for entity in &town.entities[vehicles.clone()] {
                let Some(mut own) = world.get_mut::<Commuter>(*entity) else { continue };
                if let Some(route) = search.way_round(traffic.trips[own.trip as usize], &own.habit)
                {
                    shift(counts, &own.habit, &route);
                    own.habit = route;
                }
            }
        }
        town.costs = town.costs_at(&town.habits(), 0);
    });
}

impl CrowdKernel for CommuterKernel {
    fn spawn(&self, world: &mut World) {
        let traffic = self.0.at(0);
        let setup = world.resource::<Setup>().clone();
        let map = Map::new(traffic, world.resource());
        let links = map.free_costs.len();
        let sizes: Vec<u64> =
            setup.groups.iter().map(|group| group.members).chain([setup.followers()]).collect();
        let mut entities = vec![Entity::PLACEHOLDER; setup.vehicles as usize];
        for (entity, learner) in world.query::<(Entity, &Learner)>().iter(world) {
            entities[learner.vehicle.index()] = entity;
        }

        let mut search = RouteSearch::new(&map, &map.free_costs);
        let mut parties: Vec<Party> = Vec::new();
        for (index, trips) in deal_trips(traffic, &sizes).into_iter().enumerate() {
            let first = parties.last().map_or(0, |party| party.vehicles.end);
            let mut party = Party { vehicles: first..first + trips.len(), counts: vec![0; links] };
            let mut latest: Option<Commuter> = None;
            let starts = trips.into_iter().map(|trip| {
                latest.take_if(|earlier| earlier.trip != trip);
                let own = latest.get_or_insert_with(|| {
                    let route = search.cheapest(traffic.trips[trip as usize], f64::INFINITY);
                    Commuter::new(trip, route.map(|(route, _)| route).unwrap_or_default())
                });
                shift(&mut party.counts, &[], &own.habit);
                (own.clone(), VersionedPosition(links as u32))
            });
            let numbers = party.vehicles.clone().map(|number| Vehicle(number as u32));
            let own = &mut entities[party.vehicles.clone()];
            match setup.groups.get(index).map(|group| group.is_of_players) {
                Some(true) => {
                    let player = Player::new(index, PopulationId::new(0));
                    let spawned =
                        world.spawn_batch(numbers.zip(starts).map(|start| (start, player)));
                    own.iter_mut().zip(spawned).for_each(|(place, entity)| *place = entity);
                }
                Some(false) => {
                    world.insert_batch(own.iter().copied().zip(starts).collect::<Vec<_>>())
                }
                None => own
                    .iter_mut()
                    .zip(world.spawn_batch(numbers.zip(starts)))
                    .for_each(|(place, entity)| *place = entity),
            }
            parties.push(party);
        }
        for entity in entities.iter().step_by(entities.len().div_ceil(SAMPLED)) {
            world.entity_mut(*entity).insert(Sampled);
        }

        let free_flow = Routes::at_free_flow(traffic, UNDRIVEN_WEIGHT, world.resource());
        let mut town = Town {
            traffic: Arc::clone(traffic),
            logit: LogitChoice::at_free_flow(traffic, &map.free_costs),
            map,
            entities,
            parties,
            driven: vec![0; links],
            costs: Vec::new(),
        };
        town.driven = town.habits();
        town.costs = town.costs_at(&town.driven, 0);
        hand_out_routes(world, traffic, &town.map);
        world.insert_resource(town);
        world.insert_resource(FreeFlow(free_flow));
        world.insert_resource(Census::new(links + 1, setup.vehicles, PositionCode::new(links + 1)));
        world.run_system_once(take_census).expect("its resources are in place");
        publish_habits(world);
    }

    fn systems(&self) -> CrowdSystems {
        let day = (
            take_chosen_routes.run_if(during(Phase::Training)),
            drive_day,
            charge_agents.pipe(keep_fault).run_if(during(Phase::Training)),
        );
        CrowdSystems {
            before_learning: Some(self.0.on_change(change_roads).into_configs()),
            after_learning: None,
            moving: day.chain(),
            counting: take_census.into_configs(),
        }
    }

    fn adopt(&self, world: &mut World) -> Result<usize> {
        if world.resource::<Setup>().followers() > 0 {
            lead_followers(world);
        }
        publish_habits(world);
        Ok(0)
    }

    fn freeze(&self, world: &mut World) -> Result<u64> {
        let estimate = &world.resource::<Published>().groups[0].estimate;
        self.0.roads.ensure_affordable(&self.0.flows(estimate)).map(|()| FIRST_DAYS)
    }

    fn policy_as_table(&self, world: &World) -> Result<Option<[ActionTable; 2]>> {
        if !self.0.has_state_tables() {
            return Err(Error::input("this network has too many states for a table of its policy"));
        }
        let costs = world.resource::<Town>().costs.clone();
        Ok(Some(
            Rows::new(StateTables::of(&self.0, routes_of_everyone(world), costs)).action_tables(),
        ))
    }

    fn measure(&self, world: &World) -> Measure {
        let town = world.resource::<Town>();
        let routes = routes_of_everyone(world);
        let learned = LearnedRoutes {
            traffic: Arc::clone(&self.0),
            threads: world.resource::<Workers>().threads(),
            learning: Learning::Commuting,
            crowd: self.0.state_count().map(|_| routes.clone()),
            costs: town.costs_at(&town.habits(), 0),
            routes,
        };
        Box::new(|terms, evidence| Ok(measure(learned, terms, evidence)))
    }

    fn save(&self, world: &World, out: &mut StateWriter) -> Result<()> {
        let town = world.resource::<Town>();
        out.put("driven", &town.driven)?;
        save_commuters(world, &town.entities, out)
    }

    fn restore(&self, world: &mut World, saved: StateReader<'_>) -> Result<()> {
        self.0.now(world).into_iter().for_each(|traffic| use_roads(world, traffic));
        world.resource_scope(|world, town: Mut<'_, Town>| {
            let town = town.into_inner();
            let links = town.driven.len();
            town.driven = Some(saved.get::<Vec<i32>>("driven")?)
                .filter(|driven| driven.len() == links)
                .ok_or_else(misfit)?;
            town.costs = town.costs_at(&town.driven, 0);
            restore_commuters(world, &town.entities, &self.0, saved)?;
            for Party { vehicles, counts } in &mut town.parties {
                counts.fill(0);
                let commuters = town.entities[vehicles.clone()]
                    .iter()
                    .filter_map(|entity| world.get::<Commuter>(*entity));
                commuters.for_each(|own| shift(counts, &[], &own.habit));
            }
            Ok(())
        })?;
        world.run_system_once(take_census).map_err(|_| misfit())
    }

    fn memory(&self, terms: &Terms, _: usize) -> f64 {
        let each = PER_COMMUTER + PER_COMMUTER_LINK * (self.0.least_trip_ticks - 2.0);
        each * terms.vehicles as f64 + Map::bytes(&self.0) + bytes_of_results(&self.0)
    }
}
