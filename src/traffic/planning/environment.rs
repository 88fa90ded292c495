//! The roads as a learner meets them: they hand it trips, charge it, and count where it goes.
//!
//! A planning driver's states are those of [`Planner`]. Its estimate is by link, from its finished
//! trips: a visit in iteration k weighs k + 1, which is to fold each iteration into M with the weight
//! 2/(k + 2).

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::demand::City;
use super::planner::Planner;
use crate::basics::error::{Error, Result};
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Position, StateId};
use crate::learn::{Agent, Knowledge, Observation, Stage, TripDraws};
use crate::network::LinkId;
use crate::sim::{Batch, Decider, DynAgent, Environment, LearnerState, of_one_type};
use crate::traffic::game::Traffic;

/// By link: what the census makes it cost.
pub(super) struct LiveCosts(pub Vec<f64>);

impl LiveCosts {
    pub fn of<'a>(batch: Batch<'a>) -> Option<&'a [f64]> {
        let costs: &Self = batch.census?.payoffs.as_ref()?.downcast_ref()?;
        Some(&costs.0)
    }
}

pub(super) struct RoadEnvironment {
    pub city: Arc<City>,
    trips: TripDraws,
    pub travels: Travels,
    /// Scratch space: by link, its visits that are not yet in the log, and the links that have any.
    unlogged: Vec<u32>,
    unlogged_links: Vec<u32>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Travels {
    /// Its trips sweep through the demand about once an iteration, so that those to one destination
    /// come together and share a search. These are how far it has come, and one trip's stretch.
    swept: f64,
    stride: f64,
    /// The trip that it is on, and the links of it so far.
    trip: Option<u32>,
    driven: Vec<u32>,
    /// That of a visit in this iteration.
    pub weight: f64,
    /// By link: the costs under its estimate, as frozen for this iteration.
    costs: Vec<f64>,
    /// This iteration's finished trips.
    pub log: Vec<Leg>,
}

/// Trips in a row to one destination.
#[derive(Serialize, Deserialize)]
pub(super) struct Leg {
    pub destination: u32,
    /// Each with how often it was driven.
    pub trips: Vec<(u32, u32)>,
    pub links: Vec<(u32, u32)>,
}

pub(super) fn has_finished_a_trip(knowledge: &Knowledge) -> bool {
    knowledge.arrivals.last().is_some_and(|between| *between > 0.0)
}

impl RoadEnvironment {
    pub fn new(city: Arc<City>, trips: TripDraws, random: &mut Stream) -> Self {
        Self {
            trips,
            travels: Travels { swept: random.unit(), ..Travels::default() },
            unlogged: vec![0; city.traffic.roads.streets.link_count()],
            unlogged_links: Vec::new(),
            city,
        }
    }

    /// `costs` are by link, if they are not those of its own estimate.
    pub fn drive(
        &mut self,
        own: &mut LearnerState,
        decider: &mut (impl Decider + ?Sized),
        costs: Option<&[f64]>,
        steps: u64,
    ) {
        let city = Arc::clone(&self.city);
        let traffic = &*city.traffic;
        let streets = &*traffic.roads.streets;
        let between_trips = StateId(city.between_trips());
        for _ in 0..steps {
            let travels = &mut self.travels;
            let Some(trip) = travels.trip.map(|trip| traffic.trips[trip as usize]) else {
                let number = travels.next_trip(&city, &mut own.random);
                let trip = traffic.trips[number as usize];
                let errand = Planner::errand(streets, trip.destination);
                step(own, decider, errand, |_| (0.0, StateId::new(trip.origin.index())));
                travels.trip = Some(number);
                own.leave_trail(between_trips);
                continue;
            };
            let last = travels.driven.last().map(|link| LinkId::new(*link as usize));
            let node = last.map_or(trip.origin, |link| streets.head(link));
            let state = StateId::new(node.index());
            if node == trip.destination {
                step(own, decider, state, |_| (0.0, state));
                own.leave_trail(between_trips);
                self.finish_trip(own);
                continue;
            }
            let mut driven = between_trips;
            step(own, decider, state, |action| {
                let link = streets.exits(node)[action.index()];
                driven = StateId::new(link.index());
                let cost = costs.unwrap_or(&travels.costs)[link.index()];
                (-cost, StateId::new(streets.head(link).index()))
            });
            travels.driven.push(driven.0);
            own.leave_trail(driven);
        }
        self.write_up_log(&mut own.knowledge);
        own.knowledge.derive_estimate();
        own.position = Position(own.trail(1).last().unwrap_or(between_trips).0);
    }

    fn finish_trip(&mut self, own: &mut LearnerState) {
        let Some(trip) = self.travels.trip.take() else { return };
        let destination = self.city.destination_of(trip);
        if self.travels.log.last().is_none_or(|leg| leg.destination != destination) {
            self.write_up_log(&mut own.knowledge);
            self.travels.log.push(Leg { destination, trips: Vec::new(), links: Vec::new() });
        }
        let travels = &mut self.travels;
        if let Some(Leg { trips, .. }) = travels.log.last_mut() {
            match trips.last_mut() {
                Some((last, count)) if *last == trip && *count < u32::MAX => *count += 1,
                _ => trips.push((trip, 1)),
            }
        }
        own.trips.iter_mut().for_each(|clock| clock.times.record(travels.driven.len() as u64 + 2));
        own.knowledge.arrivals[self.city.between_trips() as usize] += 2.0 * travels.weight;
        for link in travels.driven.drain(..) {
            self.unlogged_links.extend((self.unlogged[link as usize] == 0).then_some(link));
            self.unlogged[link as usize] += 1;
        }
    }

    fn write_up_log(&mut self, knowledge: &mut Knowledge) {
        let Some(leg) = self.travels.log.last_mut() else { return };
        for link in self.unlogged_links.drain(..) {
            let count = std::mem::take(&mut self.unlogged[link as usize]);
            knowledge.arrivals[link as usize] += self.travels.weight * f64::from(count);
            leg.links.push((link, count));
        }
    }
}

/// All that passes between the roads and the agent. `respond` gives a reward and a next state.
#[inline(always)]
fn step(
    own: &mut LearnerState,
    decider: &mut (impl Decider + ?Sized),
    state: StateId,
    respond: impl FnOnce(ActionId) -> (f64, StateId),
) {
    let action = decider.choose(&own.knowledge, state, &mut own.random);
    let (reward, next_state) = respond(action);
    let seen = Observation { state, action, reward, next_state, discount: 1.0, pair: 0 };
    decider.learn(&mut own.knowledge, seen, &mut own.random);
}

impl Travels {
    pub fn abandon_trip(&mut self) {
        self.trip = None;
        self.driven.clear();
    }

    /// One draw from each stretch of the demand: in proportion to it, with less noise than chance.
    fn next_trip(&mut self, city: &City, random: &mut Stream) -> u32 {
        let drawn = (self.swept + self.stride * random.unit()).fract();
        self.swept = (self.swept + self.stride).fract();
        city.trip_at(drawn)
    }
}

impl Environment for RoadEnvironment {
    fn begin(&mut self, own: &mut LearnerState, stage: Stage, steps: u64) {
        let traffic = &self.city.traffic;
        let estimate = own.knowledge.estimate();
        let trip_ticks = match has_finished_a_trip(&own.knowledge) {
            true => 2.0 / estimate[self.city.between_trips() as usize],
            false => traffic.least_trip_ticks,
        };
        self.travels.stride = match self.trips {
            TripDraws::Stratified => (trip_ticks / steps as f64).min(1.0),
            TripDraws::Independent => 1.0,
        };
        self.travels.weight = (stage.iteration() - traffic.since) as f64 + 1.0;
        self.travels.costs = traffic.charges(estimate);
    }

    /// Its estimate moves with every trip, and its costs stay as they were when the iteration began.
    fn adopt_estimate(&mut self, _: &LearnerState) {}

    fn travel(
        &mut self,
        own: &mut LearnerState,
        decider: &mut dyn Decider,
        batch: Batch<'_>,
    ) -> Result<()> {
        self.drive(own, decider, LiveCosts::of(batch), batch.steps);
        Ok(())
    }

    fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("travels", &self.travels)
    }

    fn restore(&mut self, saved: StateReader<'_>) -> Result<()> {
        self.travels = saved.get("travels")?;
        Ok(())
    }
}

pub(super) struct PlanningAgent(pub Planner);

impl PlanningAgent {
    pub fn new(traffic: &Traffic) -> Self {
        let mut planner = Planner::new(Arc::clone(&traffic.roads.streets));
        planner.use_map(Arc::clone(&traffic.roads.streets), traffic.since);
        Self(planner)
    }
}

impl Decider for PlanningAgent {
    /// Its road map tells it how many actions it has.
    #[inline(always)]
    fn choose(&mut self, _: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        self.0.act(state, 0, random)
    }

    #[inline(always)]
    fn learn(&mut self, _: &mut Knowledge, seen: Observation, random: &mut Stream) {
        self.0.observe(seen, random);
    }
}

impl DynAgent for PlanningAgent {
    fn begin(&mut self, own: &mut LearnerState, stage: Stage) {
        self.0.begin(stage, own.knowledge.estimate());
    }

    fn drive(
        &mut self,
        own: &mut LearnerState,
        environment: &mut dyn Environment,
        batch: Batch<'_>,
    ) -> Result<()> {
        let roads = environment.of_type_mut::<RoadEnvironment>();
        let roads = roads.ok_or_else(|| Error::input("it needs a road map"))?;
        roads.drive(own, self, LiveCosts::of(batch), batch.steps);
        Ok(())
    }

    fn end(&mut self, _: &mut LearnerState, _: Stage) {
        self.0.end();
    }

    fn pool(&mut self, others: &mut [&mut dyn DynAgent]) -> usize {
        Planner::pool(&mut of_one_type(self, others).map(|one| &mut one.0).collect::<Vec<_>>())
    }

    fn save(&self, out: &mut StateWriter) -> Result<()> {
        self.0.save_state(out)
    }

    fn restore(
        &mut self,
        _: &LearnerState,
        _: &dyn Environment,
        saved: StateReader<'_>,
    ) -> Result<()> {
        self.0.restore_state(saved)
    }
}
