//! What the engine is given of a city with queues.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use bevy_ecs::prelude::*;
use bevy_ecs::system::RunSystemOnce;

use super::city::City;
use super::crowd::{
    Crowd, Departure, charge_agents, drive_again, hand_out_errands, pass_day, take_routes,
};
use super::day::Day;
use super::driver::Driver;
use super::estimate::{ByMinute, EstimatedRoads};
use super::game::RushHour;
use super::gap::sampled_gap;
use super::referee::{LastDay, measure};
use crate::basics::error::{Error, Result};
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{PopulationId, Position, Space};
use crate::game::Catalogue;
use crate::learn::{Group, Knowledge};
use crate::network::LinkId;
use crate::referee::{DayFigures, Measure, Terms};
use crate::results::ActionTable;
use crate::sim::{
    Census, Clock, CrowdKernel, CrowdSystems, Environment, Environments, FiniteGame, History,
    Learner, Phase, Player, PositionCode, Published, Recipe, Setup, States, Sums, Vehicle,
    VersionedPosition, Workers, during, keep_fault, misfit,
};
use crate::traffic::commuting::{Commuter, hand_out_routes, restore_commuters, save_commuters};
use crate::traffic::dealing::deal;
use crate::traffic::map::{Map, Route, RouteSearch};

/// Bytes. A vehicle's include its row of the results and its copy in a checkpoint.
const PER_VEHICLE: f64 = 400.0;
const PER_ROUTE_LINK: f64 = 24.0;
const PER_DRIVER_CELL: f64 = 70.0;
const PER_RECORDED_CELL: f64 = 48.0;
/// Routes have up to so many times the fewest links.
const DETOUR: f64 = 1.6;

pub(crate) struct QueueKernel {
    game: Arc<RushHour>,
    vehicles: u64,
    /// Whether the learners are commuters, and not planning drivers.
    commutes: bool,
    /// These two are made when a world first needs them.
    city: OnceLock<Arc<City>>,
    no_actions: OnceLock<Arc<Space>>,
}

impl QueueKernel {
    pub fn new(game: Arc<RushHour>, vehicles: u64, commutes: bool) -> Self {
        Self { game, vehicles, commutes, city: OnceLock::new(), no_actions: OnceLock::new() }
    }

    pub fn planning_drivers(self: &Arc<Self>) -> Recipe {
        let kernel = Arc::clone(self);
        Recipe {
            states: States {
                are_finer_than_census: true,
                ..States::of(Arc::new(self.by_minute()))
            },
            environments: Arc::<Self>::clone(self),
            agent: Some(Arc::new(move |_| Box::new(Driver::new(kernel.city())))),
            has_place: true,
        }
    }

    fn by_minute(&self) -> ByMinute {
        ByMinute(Arc::clone(&self.game))
    }

    /// That of the first day.
    fn city(&self) -> Arc<City> {
        let destinations = self.game.traffic.destination_nodes();
        let build = || {
            City::new(Arc::clone(self.game.at(0)), self.vehicles, destinations, &Workers::new(1))
        };
        Arc::clone(self.city.get_or_init(|| Arc::new(build())))
    }

    /// Commuters count as their estimate the day that all of them have just driven.
    fn publish_day(&self, world: &mut World) {
        let shares = world.resource::<Census>().shares();
        for agreed in world.resource_mut::<Published>().groups.iter_mut().filter(|_| self.commutes)
        {
            agreed.estimate.clone_from(&shares);
        }
    }
}

/// For each follower, the lead group's commuter with the same trip and the nearest departure. Both are
/// sorted, and the lead group's numbers come first.
fn models(lead: &[(u32, f64)], followers: &[(u32, f64)], first_follower: usize) -> Vec<[u32; 2]> {
    let model = |(place, own): (usize, &(u32, f64))| {
        let next = lead.partition_point(|other| other < own);
        let near = (next.saturating_sub(1)..lead.len().min(next + 1))
            .filter(|other| lead[*other].0 == own.0);
        let distance = |other: &usize| (lead[*other].1 - own.1).abs();
        Some([
            (first_follower + place) as u32,
            near.min_by(|a, b| distance(a).total_cmp(&distance(b)))? as u32,
        ])
    };
    followers.iter().enumerate().filter_map(model).collect()
}

/// Gives everyone the map of the present day, and changes nothing that a checkpoint holds.
fn use_roads(world: &mut World, game: &Arc<RushHour>) {
    let game = game.at(world.resource::<Clock>().iteration());
    let vehicles = world.resource::<Setup>().vehicles;
    let city = Arc::new(City::new(
        Arc::clone(game),
        vehicles,
        game.traffic.destination_nodes(),
        world.resource(),
    ));
    hand_out_routes(world, &game.traffic, &city.map);
    for learner in world.query::<&mut Learner>().iter_mut(world).map(Mut::into_inner) {
        learner
            .environment
            .of_type_mut::<EstimatedRoads>()
            .into_iter()
            .for_each(|roads| roads.city = Arc::clone(&city));
        let driver = (&mut *learner.agent as &mut dyn Any).downcast_mut::<Driver>();
        driver.into_iter().for_each(|driver| driver.city = Arc::clone(&city));
    }
    let mut crowd = world.resource_mut::<Crowd>();
    (crowd.day, crowd.city) = (city.empty_day(), city);
}

/// Everyone keeps its route and what it knows, apart from the links that have been closed.
fn change_roads(world: &mut World, game: &Arc<RushHour>) {
    use_roads(world, game);
    let mut crowd = world.resource_mut::<Crowd>();
    crowd.detours.clear();
    let city = Arc::clone(&crowd.city);
    let closed: Vec<usize> = (0..city.links.len())
        .filter(|link| crowd.day.shared(LinkId::new(*link)).time.is_infinite())
        .collect();
    let mut search = RouteSearch::new(&city.map, &city.map.free_costs);
    for mut own in world.query::<&mut Commuter>().iter_mut(world) {
        search
            .way_round(*city.trip(own.trip), &own.habit)
            .into_iter()
            .for_each(|route| own.habit = route);
    }
    for mut learner in world.query::<&mut Learner>().iter_mut(world) {
        let mut by_link: Vec<&mut [f64]> =
            learner.own.knowledge.arrivals.chunks_exact_mut(game.minutes).collect();
        if by_link.len() == city.links.len() {
            closed.iter().for_each(|link| by_link[*link].fill(0.0));
        }
    }
    world.run_system_once(drive_again).expect("its resources are in place");
}

fn figures_now(world: &World, occasion: u64) -> DayFigures {
    let (crowd, journeys) = Crowd::of(world);
    sampled_gap(&crowd.city, &crowd.day, &journeys, occasion, world.resource())
}

impl Environments for QueueKernel {
    fn first_position(&self, _: u64, _: Vehicle, _: PopulationId, _: &mut Stream) -> Position {
        Position(self.by_minute().between_trips() as u32)
    }

    fn start(
        &self,
        group: &Group,
        _: PopulationId,
        _: &mut Stream,
    ) -> (Box<dyn Environment>, Knowledge) {
        let states = self.by_minute().between_trips() + 1;
        let space = self.no_actions.get_or_init(|| Arc::new(Space::new(vec![0; states])));
        (
            Box::new(EstimatedRoads::new(self.city())),
            Knowledge::of_arrivals(Arc::clone(space), group.averaging),
        )
    }

    fn table_size(&self) -> u64 {
        self.by_minute().between_trips() as u64
    }

    fn cost(&self, _: u64, _: u64) -> u64 {
        self.table_size() + self.game.passages(self.vehicles) as u64
    }

    fn bytes_per_learner(&self, _: &Terms, _: &Group) -> f64 {
        PER_DRIVER_CELL * self.table_size() as f64
    }
}

impl CrowdKernel for QueueKernel {
    fn spawn(&self, world: &mut World) {
        let setup = world.resource::<Setup>().clone();
        let city = self.city();
        let groups = setup.groups.iter().filter(|_| self.commutes);
        let mut sizes: Vec<u64> = groups.map(|group| group.members).collect();
        sizes.push(setup.vehicles - sizes.iter().sum::<u64>());
        let hands = deal(self.game.timetable(setup.vehicles), &sizes);

        let mut entities = Vec::with_capacity(setup.vehicles as usize);
        let mut query = world.query::<(Entity, &Learner)>();
        let learners: HashMap<usize, Entity> =
            query.iter(world).map(|(entity, one)| (one.vehicle.index(), entity)).collect();
        let at_home = VersionedPosition(self.game.between_trips() as u32);
        let mut parties: Vec<std::ops::Range<usize>> = Vec::new();
        for (index, hand) in hands.iter().enumerate() {
            let first = parties.last().map_or(0, |party| party.end);
            parties.push(first..first + hand.len());
            let routes = city.free_flow_routes(hand.iter().map(|(trip, _)| *trip));
            let is_of_players =
                self.commutes && setup.groups.get(index).is_some_and(|group| group.is_of_players);
            for (number, ((trip, departure), route)) in (first..).zip(hand.iter().zip(routes)) {
                let start = (
                    Vehicle(number as u32),
                    Commuter::new(*trip, route),
                    Departure(*departure),
                    at_home,
                );
                entities.push(match learners.get(&number) {
                    Some(learner) => world.entity_mut(*learner).insert(start).id(),
                    None if is_of_players => {
                        world.spawn((start, Player::new(index, PopulationId::new(0)))).id()
                    }
                    None => world.spawn(start).id(),
                });
            }
        }
        let models = match &hands[..] {
            [lead, .., followers] => models(lead, followers, entities.len() - followers.len()),
            _ => Vec::new(),
        };
        if !self.commutes {
            parties = vec![0..entities.len(); setup.groups.len()];
        }
        hand_out_routes(world, &self.game.traffic, &city.map);
        world.insert_resource(Crowd {
            day: city.empty_day(),
            city,
            entities,
            parties,
            models,
            has_changed: true,
            detours: Vec::new(),
            days: Vec::new(),
            untrained: None,
            last_regrets: OnceLock::new(),
        });
        let positions = self.game.between_trips() + 1;
        world.insert_resource(Census::new(positions, setup.vehicles, PositionCode::new(positions)));
        world.run_system_once(drive_again).expect("its resources are in place");
        world.resource_mut::<Crowd>().untrained =
            (self.game.traffic.since == 0).then(|| figures_now(world, 0));
        self.publish_day(world);
    }

    fn systems(&self) -> CrowdSystems {
        let training = || during(Phase::Training);
        let (game, plans) = (Arc::clone(&self.game), !self.commutes);
        let change = self.game.traffic.on_change(move |world, _| change_roads(world, &game));
        CrowdSystems {
            before_learning: Some(
                (change, hand_out_errands.run_if(training()).run_if(move || plans)).chain(),
            ),
            after_learning: Some(take_routes.run_if(training())),
            moving: pass_day.into_configs(),
            counting: charge_agents.pipe(keep_fault).run_if(training()),
        }
    }

    fn adopt(&self, world: &mut World) -> Result<usize> {
        let iteration = world.resource::<Clock>().iteration();
        if world.resource::<History>().is_due(iteration) {
            let gap = figures_now(world, iteration + 1);
            world.resource_mut::<Crowd>().days.push(gap);
        }
        self.publish_day(world);
        Ok(0)
    }

    /// Nothing in a day is left to chance, so one is enough.
    fn freeze(&self, _: &mut World) -> Result<u64> {
        Ok(1)
    }

    fn policy_as_table(&self, _: &World) -> Result<Option<[ActionTable; 2]>> {
        Err(Error::input("with queues, a policy is a route for each vehicle, and no table")
            .with_help("the outcome's flows have every vehicle's route"))
    }

    fn measure(&self, world: &World) -> Measure {
        let last = LastDay::of(world);
        Box::new(|terms, evidence| Ok(measure(last, terms, evidence)))
    }

    fn save(&self, world: &World, out: &mut StateWriter) -> Result<()> {
        let crowd = world.resource::<Crowd>();
        out.put("detours", &crowd.detours)?;
        out.put("days", &crowd.days)?;
        save_commuters(world, &crowd.entities, out)
    }

    fn restore(&self, world: &mut World, saved: StateReader<'_>) -> Result<()> {
        self.game.traffic.now(world).into_iter().for_each(|_| use_roads(world, &self.game));
        let entities = world.resource::<Crowd>().entities.clone();
        restore_commuters(world, &entities, &self.game.traffic, saved)?;
        let detours: Vec<(usize, Route)> = saved.get("detours")?;
        let fits = |(vehicle, route): &(usize, Route)| {
            *vehicle < entities.len()
                && route.iter().all(|link| link.index() < self.game.roads.len())
        };
        let mut crowd = world.resource_mut::<Crowd>();
        crowd.detours = Some(detours).filter(|all| all.iter().all(fits)).ok_or_else(misfit)?;
        crowd.days = saved.get("days")?;
        world.run_system_once(drive_again).map_err(|_| misfit())
    }

    fn memory(&self, terms: &Terms, _: usize) -> f64 {
        let passages = DETOUR * self.game.passages(self.vehicles);
        let records = self.game.most_records(self.vehicles) * terms.groups.len();
        PER_VEHICLE * self.vehicles as f64
            + (Day::BYTES_PER_PASSAGE + PER_ROUTE_LINK) * passages
            + PER_RECORDED_CELL * (records * self.game.between_trips()) as f64
            + Map::bytes(&self.game.traffic)
    }
}

/// A vehicle's Nash gap is its saving on the last day, which the verdict needs anyway.
impl FiniteGame for QueueKernel {
    fn is_exact(&self) -> bool {
        true
    }

    fn samples_per_stretch(&self, _: u64) -> u64 {
        1
    }

    fn sample(&self, _: &World, _: usize, _: &mut Sums) -> Result<()> {
        Ok(())
    }

    fn fit(&self, _: &World, _: &Sums) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    fn nash_gaps(
        &self,
        world: &World,
        group: usize,
        _: &Sums,
        _: &[f64],
        _: &[f64],
    ) -> Result<Vec<Vec<f64>>> {
        let crowd = world.resource::<Crowd>();
        if crowd.day.gridlock.is_some() || !self.commutes && group > 0 {
            return Ok(Vec::new());
        }
        let regrets = &Crowd::last_regrets(world)[crowd.parties[group].clone()];
        Ok(vec![regrets.iter().map(|own| own.saving).collect()])
    }

    fn gain(&self, _: &World, _: usize, _: Sums, _: &[f64], _: &[f64]) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }
}
