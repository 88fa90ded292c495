//! A user's agent among commuters. It has one state, in which each action is a route for its trip. It
//! picks one each morning, and its reward is minus what that route cost on that day.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::commuter::Commuter;
use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::space::{ActionId, PopulationId, Position, Space, StateId};
use crate::game::{Catalogue, Shape};
use crate::learn::{Group, Knowledge, Observation};
use crate::network::{LinkId, Trip};
use crate::referee::Terms;
use crate::sim::{
    Batch, Decider, Environment, Environments, Learner, LearnerState, Setup, Vehicle, in_order,
};
use crate::traffic::game::Traffic;
use crate::traffic::map::{Map, Route, RouteSearch};

const HOME: StateId = StateId::new(0);
/// In the search for further routes, a link grows dearer by this share of a mean link each time it is
/// used, beside half of its own cost. So many searches are tried for each route.
const PENALTY: f64 = 0.05;
const SEARCHES_PER_ROUTE: usize = 4;
/// Bytes.
const PER_AGENT: f64 = 2000.0;
const PER_ROUTE: f64 = 200.0;

/// The game as such an agent sees it.
pub(super) struct RouteMenu(Arc<Space>);

impl RouteMenu {
    pub fn new(routes: u64) -> Self {
        Self(Arc::new(Space::new([routes as usize])))
    }
}

impl Catalogue for RouteMenu {
    fn describe(&self) -> String {
        "a choice of routes".into()
    }

    fn shape(&self) -> Shape {
        Shape::States
    }

    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    fn checksum(&self) -> u32 {
        self.0.pair_count() as u32
    }

    fn space(&self) -> &Arc<Space> {
        &self.0
    }

    fn state_name(&self, _: StateId) -> String {
        "home".into()
    }

    fn action_name(&self, _: StateId, action: ActionId) -> String {
        format!("route {}", action.index())
    }

    fn map_position_count(&self) -> usize {
        1
    }

    fn map_position_of(&self, _: StateId) -> usize {
        0
    }

    /// Its group's estimate is counted by link, as the census is.
    fn compared(&self, masses: &[f64]) -> Vec<f64> {
        masses.to_vec()
    }
}

impl Environments for RouteMenu {
    fn first_position(&self, _: u64, _: Vehicle, _: PopulationId, _: &mut Stream) -> Position {
        Position(HOME.0)
    }

    fn start(
        &self,
        group: &Group,
        _: PopulationId,
        _: &mut Stream,
    ) -> (Box<dyn Environment>, Knowledge) {
        (
            Box::<RouteChoice>::default(),
            Knowledge::new(Arc::clone(&self.0), vec![1.0], group.averaging),
        )
    }

    fn table_size(&self) -> u64 {
        self.0.pair_count() as u64
    }

    fn bytes_per_learner(&self, _: &Terms, _: &Group) -> f64 {
        PER_AGENT + PER_ROUTE * self.0.pair_count() as f64
    }
}

/// It is driven twice a day: to choose, and to be paid.
#[derive(Default)]
struct RouteChoice {
    routes: Arc<[Route]>,
    chosen: ActionId,
    cost: Option<f64>,
}

impl Environment for RouteChoice {
    fn adopt_estimate(&mut self, _: &LearnerState) {}

    fn travel(
        &mut self,
        own: &mut LearnerState,
        decider: &mut dyn Decider,
        _: Batch<'_>,
    ) -> Result<()> {
        let Some(cost) = self.cost.take() else {
            self.chosen = decider.choose(&own.knowledge, HOME, &mut own.random);
            return Ok(());
        };
        let action = self.chosen;
        let seen = Observation {
            state: HOME,
            action,
            reward: -cost,
            next_state: HOME,
            discount: 0.0,
            pair: action.index(),
        };
        own.knowledge.count(seen);
        decider.learn(&mut own.knowledge, seen, &mut own.random);
        Ok(())
    }
}

/// The first is the cheapest at free flow, and each next one after the links of those before have been
/// made dearer. Where the map has too few, they repeat.
fn routes_for(search: &mut RouteSearch<'_>, map: &Map, trip: Trip, count: usize) -> Arc<[Route]> {
    let (mut routes, mut dearer) = (Vec::<Route>::new(), std::collections::BTreeMap::new());
    for _ in 0..SEARCHES_PER_ROUTE * count {
        dearer.iter().for_each(|(link, cost)| search.believe(*link, *cost));
        let Some((route, cost)) = search.cheapest(trip, f64::INFINITY) else { break };
        for link in &route {
            let believed: &mut f64 = dearer.entry(*link).or_insert(map.free_costs[link.index()]);
            *believed =
                1.5 * *believed + PENALTY * cost.max(f64::MIN_POSITIVE) / route.len() as f64;
        }
        routes.extend(Some(route).filter(|route| !routes.contains(route)));
        if routes.len() == count {
            break;
        }
    }
    routes.iter().cycle().take(count).cloned().collect()
}

pub(in crate::traffic) fn hand_out_routes(world: &mut World, traffic: &Traffic, map: &Map) {
    let mut search = RouteSearch::new(map, &map.free_costs);
    let mut latest: Option<(u32, Arc<[Route]>)> = None;
    for (learner, commuter) in world.query::<(&mut Learner, &Commuter)>().iter_mut(world) {
        let learner = learner.into_inner();
        if learner.environment.of_type::<RouteChoice>().is_none() {
            continue;
        }
        let count = learner.knowledge().space.pair_count();
        let trip = traffic.trips[commuter.trip as usize];
        latest.take_if(|(earlier, routes)| *earlier != commuter.trip || routes.len() != count);
        let (_, routes) = latest
            .get_or_insert_with(|| (commuter.trip, routes_for(&mut search, map, trip, count)));
        learner
            .environment
            .of_type_mut::<RouteChoice>()
            .into_iter()
            .for_each(|own| own.routes = Arc::clone(routes));
    }
}

/// `None` unless it is such an agent.
pub(in crate::traffic) fn chosen_route(learner: &Learner) -> Option<&[LinkId]> {
    let own = learner.environment.of_type::<RouteChoice>()?;
    Some(&own.routes[own.chosen.index()])
}

/// `cost` gives what a vehicle's route has cost it today.
pub(in crate::traffic) fn pay_agents(
    agents: &mut Query<&mut Learner>,
    setup: &Setup,
    cost: impl Fn(Vehicle, &[LinkId]) -> f64,
) -> Result<()> {
    in_order(agents.iter_mut().map(Mut::into_inner)).into_iter().try_for_each(|learner| {
        let Some(own) = learner.environment.of_type_mut::<RouteChoice>() else { return Ok(()) };
        own.cost = Some(cost(learner.vehicle, &own.routes[own.chosen.index()]));
        learner.drive(setup, Batch::SINGLE)
    })
}
