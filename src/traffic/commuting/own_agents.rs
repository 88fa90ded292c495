//! A user's agent among commuters. It has one state, in which each action is a route for its trip. It
//! picks one each morning, and its reward is minus what that route cost on that day.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::commuter::{Commuter, Drive};
use super::day::Town;
use super::map::{Map, Route, RouteSearch};
use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::space::{ActionId, PopulationId, Position, Space, StateId};
use crate::game::{Catalogue, Shape};
use crate::learn::{Group, Knowledge, Observation};
use crate::network::Trip;
use crate::referee::Terms;
use crate::sim::{
    Batch, Decider, Environment, Environments, Learner, LearnerState, Setup, Vehicle, in_order,
};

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

pub(super) fn hand_out_routes(mut agents: Query<(&mut Learner, &Commuter)>, town: Res<Town>) {
    let mut search = RouteSearch::new(&town.map, &town.map.free_costs);
    let mut latest: Option<(u32, Arc<[Route]>)> = None;
    for (learner, commuter) in &mut agents {
        let learner = learner.into_inner();
        let count = learner.knowledge().space.pair_count();
        let trip = town.traffic.trips[commuter.trip as usize];
        latest.take_if(|(earlier, routes)| *earlier != commuter.trip || routes.len() != count);
        let (_, routes) = latest.get_or_insert_with(|| {
            (commuter.trip, routes_for(&mut search, &town.map, trip, count))
        });
        learner
            .environment
            .of_type_mut::<RouteChoice>()
            .into_iter()
            .for_each(|own| own.routes = Arc::clone(routes));
    }
}

/// What each has just chosen becomes its habit.
pub(super) fn take_chosen_routes(
    mut agents: Query<(&Learner, &mut Commuter)>,
    mut town: ResMut<Town>,
) {
    for (learner, mut commuter) in &mut agents {
        let Some(own) = learner.environment.of_type::<RouteChoice>() else { continue };
        town.reroute(learner.group, &mut commuter, &own.routes[own.chosen.index()]);
    }
}

pub(super) fn pay_agents(
    mut agents: Query<&mut Learner>,
    town: Res<Town>,
    setup: Res<Setup>,
) -> Result<()> {
    in_order(agents.iter_mut().map(Mut::into_inner)).into_iter().try_for_each(|learner| {
        let Some(own) = learner.environment.of_type_mut::<RouteChoice>() else { return Ok(()) };
        own.cost = Some(Drive::new(&own.routes[own.chosen.index()], &town.costs).cost());
        learner.drive(&setup, Batch::SINGLE)
    })
}
