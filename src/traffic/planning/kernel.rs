//! What the engine is given of a city: its crowd, and its learners' environments.

use std::sync::{Arc, OnceLock};

use bevy_ecs::prelude::*;
use bevy_ecs::system::RunSystemOnce;

use super::changing::{start_afresh, use_roads};
use super::crowd::{RoadCrowd, move_crowd, price_links, show_learners, take_census};
use super::demand::City;
use super::environment::{PlanningAgent, RoadEnvironment};
use super::frozen::FrozenRoutes;
use super::journey::Journey;
use super::publishing::{add_legs, beliefs, routes_of_table, take_logs};
use super::table_on_roads::TablesOnRoads;
use crate::basics::error::{Error, Result};
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{PopulationId, Position, Space};
use crate::game::{Catalogue, Model};
use crate::learn::{Group, Knowledge};
use crate::referee::{FIRST_WINDOW, Measure, Terms};
use crate::results::{ActionTable, Rows};
use crate::sim::{
    AgentFactory, Census, Clock, CrowdKernel, CrowdSystems, Environment, Environments, Phase,
    PositionCode, Published, Recipe, STEP_COST, Setup, States, Vehicle, VersionedPosition,
    Versions, Workers, during, members, misfit, no_trip_finished, of_vehicles, spawn_followers,
    to_vehicles,
};
use crate::traffic::game::Traffic;
use crate::traffic::referee::{LearnedRoutes, Learning, bytes_of_results, measure, used_exits};
use crate::traffic::routes::{Routes, untrained_routes};
use crate::traffic::tables::StateTables;
use crate::traffic::tabular::TabularTraffic;

/// A vehicle forgets its past with each trip, so a drift shows between windows of so many trips.
const TRIPS_IN_A_WINDOW: f64 = 4.0;
/// What the cheapest routes on the final beliefs weigh together, in trips. They guide those whose
/// trip the learner never drew.
const LATEST_WEIGHT: f64 = 1e-6;

/// Bytes.
const PER_OLDER_EXIT: f64 = 32.0;

/// With its copies in a checkpoint.
const PER_JOURNEY: f64 = 45.0;
const PER_DRIVER: f64 = 2000.0;
const PER_DRIVER_LINK: f64 = 96.0;
const PER_DRIVER_NODE: f64 = 24.0;
const PER_LOGGED_LINK: f64 = 8.0;

pub(crate) struct RoadKernel {
    pub(super) traffic: Arc<Traffic>,
    /// The states of the lead group, if it keeps a table.
    lead_table: Option<Arc<TabularTraffic>>,
    /// These two are made when a world first needs them.
    city: OnceLock<Arc<City>>,
    no_actions: OnceLock<Arc<Space>>,
}

impl RoadKernel {
    pub fn new(traffic: Arc<Traffic>, lead_table: Option<Arc<TabularTraffic>>) -> Self {
        Self { traffic, lead_table, city: OnceLock::new(), no_actions: OnceLock::new() }
    }

    pub fn planning_drivers(self: &Arc<Self>) -> Recipe {
        let traffic = Arc::clone(&self.traffic);
        Recipe {
            states: States::of(Arc::<Traffic>::clone(&traffic)),
            environments: Arc::<Self>::clone(self),
            agent: Some(Arc::new(move |_| Box::new(PlanningAgent::new(&traffic)))),
            has_place: true,
        }
    }

    pub fn table_learners(
        game: &Arc<TabularTraffic>,
        model: &Arc<Model>,
        agent: Option<AgentFactory>,
    ) -> Recipe {
        Recipe {
            states: States {
                are_finer_than_census: true,
                ..States::of(Arc::<Model>::clone(model))
            },
            environments: Arc::new(TablesOnRoads::new(Arc::clone(game), Arc::clone(model))),
            agent,
            has_place: true,
        }
    }

    fn city(&self) -> Arc<City> {
        Arc::clone(self.city.get_or_init(|| Arc::new(City::new(Arc::clone(&self.traffic)))))
    }

    /// The lead group's mean M, by map position.
    fn estimate(world: &World) -> Vec<f64> {
        let agreed = &world.resource::<Published>().groups[0];
        world.resource::<Setup>().recipes[0].states.game.compared(&agreed.estimate)
    }

    /// By link: what the lead group's action values rest on.
    fn believed_costs(&self, world: &World) -> Vec<f64> {
        beliefs(world).unwrap_or_else(|| {
            let own = &members(world, 0)[0].own;
            self.traffic.charges(&own.states.game.compared(own.knowledge.estimate()))
        })
    }
}

impl Environments for RoadKernel {
    fn first_position(&self, _: u64, _: Vehicle, _: PopulationId, _: &mut Stream) -> Position {
        Position(self.traffic.roads.costs.len() as u32)
    }

    fn start(
        &self,
        group: &Group,
        _: PopulationId,
        random: &mut Stream,
    ) -> (Box<dyn Environment>, Knowledge) {
        let space = self
            .no_actions
            .get_or_init(|| Arc::new(Space::new(vec![0; self.traffic.map_position_count()])));
        (
            Box::new(RoadEnvironment::new(self.city(), group.trips, random)),
            Knowledge::of_arrivals(Arc::clone(space), group.averaging),
        )
    }

    fn table_size(&self) -> u64 {
        self.traffic.roads.costs.len() as u64
    }

    fn cost(&self, steps: u64, steps_in_iteration: u64) -> u64 {
        let searching =
            self.traffic.search_time() as f64 * steps as f64 / steps_in_iteration as f64;
        STEP_COST * steps + searching as u64
    }

    fn bytes_per_learner(&self, terms: &Terms, _: &Group) -> f64 {
        let streets = &self.traffic.roads.streets;
        PER_DRIVER
            + PER_DRIVER_LINK * streets.link_count() as f64
            + PER_DRIVER_NODE * streets.node_count() as f64
            + PER_LOGGED_LINK * used_exits(&self.traffic).min(terms.steps as f64)
    }
}

impl CrowdKernel for RoadKernel {
    fn spawn(&self, world: &mut World) {
        let setup = world.resource::<Setup>().clone();
        let city = self.city();
        let start = (VersionedPosition(city.between_trips()), Journey::NONE);
        let learners: Vec<Entity> =
            world.query_filtered::<Entity, With<Vehicle>>().iter(world).collect();
        world.insert_batch(learners.into_iter().map(|entity| (entity, start)));
        let numbers = (setup.learners() as u32..setup.vehicles as u32).map(Vehicle);
        spawn_followers(world, numbers.map(|vehicle| (vehicle, start)));
        let positions = self.traffic.map_position_count();
        world.insert_resource(Census::new(positions, setup.vehicles, PositionCode::new(positions)));
        let routes =
            Versions::new(untrained_routes(self.traffic.at(0), world.resource()), setup.versions());
        world.insert_resource(RoadCrowd { city, routes, frozen: None, by_stage: Vec::new() });
        self.traffic.now(world).into_iter().for_each(|traffic| use_roads(world, traffic));
        world.run_system_once(take_census).expect("its resources are in place");
    }

    fn systems(&self) -> CrowdSystems {
        CrowdSystems {
            before_learning: Some(
                (self.traffic.on_change(start_afresh), price_links.run_if(during(Phase::Training)))
                    .chain(),
            ),
            after_learning: Some(show_learners.run_if(during(Phase::Training))),
            moving: move_crowd.into_configs(),
            counting: take_census.into_configs(),
        }
    }

    fn adopt(&self, world: &mut World) -> Result<usize> {
        let legs = take_logs(world);
        let agreed = &world.resource::<Published>().groups[0];
        let of_table =
            self.lead_table.as_ref().map(|game| routes_of_table(&self.traffic, game, agreed));
        let versions = &mut world.resource_mut::<RoadCrowd>().into_inner().routes;
        // A lone version grows in place.
        if let Some(routes) = of_table
            .or_else(|| (versions.all.len() > 1).then(|| versions.all[versions.newest].clone()))
        {
            *versions.renew() = routes;
        }
        add_legs(&mut versions.all[versions.newest], &self.traffic, legs);
        Ok(versions.newest)
    }

    fn freeze(&self, world: &mut World) -> Result<u64> {
        let traffic = &*self.traffic;
        let estimate = Self::estimate(world);
        let (on_links, between_trips) = estimate.split_at(traffic.roads.costs.len());
        if on_links.iter().all(|mass| *mass == 0.0) || between_trips[0] == 0.0 {
            return Err(no_trip_finished(world.resource::<Clock>().samples(world.resource())));
        }
        traffic.roads.ensure_affordable(&traffic.flows(&estimate))?;
        let beliefs = beliefs(world);
        let code = world.resource::<Census>().code;
        world.resource_scope(|world, mut crowd: Mut<'_, RoadCrowd>| {
            let RoadCrowd { city, routes, frozen, by_stage } = &mut *crowd;
            let routes = &mut routes.all[routes.newest];
            if let Some(beliefs) = beliefs {
                routes.add_cheapest(traffic, &beliefs, LATEST_WEIGHT, world.resource());
            }
            let stages = frozen.insert(FrozenRoutes::new(traffic, routes));
            for (at, mut journey) in
                world.query::<(&VersionedPosition, &mut Journey)>().iter_mut(world)
            {
                journey.freeze(code.position(*at), city, routes, stages);
            }
            *by_stage = vec![0.0; traffic.state_count().map_or(0, |_| stages.stage_count())];
        });
        let trip_ticks = 2.0 / between_trips[0];
        Ok(FIRST_WINDOW.max((TRIPS_IN_A_WINDOW * trip_ticks) as u64))
    }

    fn policy_as_table(&self, world: &World) -> Result<Option<[ActionTable; 2]>> {
        if !self.traffic.has_state_tables() {
            return Err(Error::input("this network has too many states for a table of its policy"));
        }
        let routes = world.resource::<RoadCrowd>().newest().clone();
        Ok(Some(
            Rows::new(StateTables::of(&self.traffic, routes, self.believed_costs(world)))
                .action_tables(),
        ))
    }

    fn measure(&self, world: &World) -> Measure {
        let crowd = world.resource::<RoadCrowd>();
        let counts = Some(&crowd.by_stage).filter(|counts| !counts.is_empty());
        let learned = LearnedRoutes {
            traffic: Arc::clone(&self.traffic),
            threads: world.resource::<Workers>().threads(),
            learning: Learning::Planning,
            routes: crowd.newest().clone(),
            costs: self.believed_costs(world),
            crowd: counts.map(|counts| FrozenRoutes::reweighted(crowd.newest().clone(), counts)),
        };
        Box::new(|terms, evidence| Ok(measure(learned, terms, evidence)))
    }

    fn save(&self, world: &World, out: &mut StateWriter) -> Result<()> {
        let crowd = world.resource::<RoadCrowd>();
        crowd
            .routes
            .all
            .iter()
            .try_for_each(|routes| out.part("routes", |out| routes.save(out)))?;
        out.put("newest_policy", &crowd.routes.newest)?;
        out.put("by_stage", &crowd.by_stage)?;
        out.put("census", &world.resource::<Census>().counts)?;
        out.put("journeys", &of_vehicles::<Journey>(world))
    }

    fn restore(&self, world: &mut World, saved: StateReader<'_>) -> Result<()> {
        let all = saved.parts("routes").map(|routes| Routes::restore(&self.traffic, routes));
        let routes =
            Versions { all: all.collect::<Result<Vec<_>>>()?, newest: saved.get("newest_policy")? };
        let newest = routes.all.get(routes.newest).ok_or_else(misfit)?;
        let is_frozen = world.resource::<Clock>().phase != Phase::Training;
        let frozen = is_frozen.then(|| FrozenRoutes::new(&self.traffic, newest));
        world.insert_resource(RoadCrowd {
            city: self.city(),
            routes,
            frozen,
            by_stage: saved.get("by_stage")?,
        });
        self.traffic.now(world).into_iter().for_each(|traffic| use_roads(world, traffic));
        world.resource_mut::<Census>().counts = saved.get("census")?;
        to_vehicles(world, &saved.get::<Vec<Journey>>("journeys")?)
    }

    fn memory(&self, terms: &Terms, versions: usize) -> f64 {
        bytes_of_results(&self.traffic)
            + PER_OLDER_EXIT * versions.saturating_sub(1) as f64 * used_exits(&self.traffic)
            + PER_JOURNEY * terms.vehicles as f64
    }
}
