//! The roads as a planning driver meets them: it drives a share of the trips each day, its estimate M
//! counts its entries by link and minute, and it is paid the waits of M's fluid queues.
//!
//! With x the demand that M has entering in a minute, the wait at the next minute's start is
//! max(0, wait + x/C − 1).

use std::sync::Arc;

use super::calendar::Turn;
use super::city::City;
use super::day::Day;
use super::driver::{Driver, Waits};
use super::game::{QUARTER, RushHour};
use super::links::QueueLink;
use crate::basics::error::{Error, Result};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Position, Space, StateId};
use crate::game::{Catalogue, Shape};
use crate::learn::Stage;
use crate::sim::{Batch, Decider, DynAgent, Environment, LearnerState, of_one_type};
use crate::traffic::map::Route;

/// Day k of K, counted from 0, has the weight `RECENCY / (k + DELAY) * (1 - TAPER * k / K)`. A queue sums
/// an hour's errors in the flow, so the last days must move little of it.
const RECENCY: f64 = 3.0;
const DELAY: f64 = 8.0;
const TAPER: f64 = 0.8;

/// The share of the trips that is driven on `day` of so many, and that day's weight in M.
pub(super) fn weight_of_day(day: u64, days: u64) -> f64 {
    RECENCY / (day as f64 + DELAY) * (1.0 - TAPER * day as f64 / days as f64)
}

/// A planning driver's states: each link in each minute, and then one that counts twice its trips.
pub(super) struct ByMinute(pub Arc<RushHour>);

impl ByMinute {
    pub fn between_trips(&self) -> usize {
        self.0.between_trips() * QUARTER
    }
}

impl Catalogue for ByMinute {
    fn describe(&self) -> String {
        self.0.describe()
    }

    fn shape(&self) -> Shape {
        Shape::States
    }

    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    fn checksum(&self) -> u32 {
        self.0.checksum()
    }

    fn space(&self) -> &Arc<Space> {
        self.0.space()
    }

    fn state_name(&self, _: StateId) -> String {
        String::new()
    }

    fn action_name(&self, _: StateId, _: ActionId) -> String {
        String::new()
    }

    fn map_position_count(&self) -> usize {
        self.0.between_trips() + 1
    }

    fn map_position_of(&self, state: StateId) -> usize {
        state.index() / QUARTER
    }
}

/// A vehicle's trip that a driver makes today, with the route that it has planned.
pub(super) struct Errand {
    pub departure: Turn,
    pub route: Route,
}

pub(super) struct EstimatedRoads {
    pub city: Arc<City>,
    /// As frozen for today.
    waits: Waits,
    pub weight: f64,
    pub errands: Vec<Errand>,
}

impl EstimatedRoads {
    pub fn new(city: Arc<City>) -> Self {
        Self { waits: Waits::none(&city.game), city, weight: 0.0, errands: Vec::new() }
    }

    /// For live feedback: the waits of a real day take the place of M's.
    pub fn take_waits_of(&mut self, day: &Day) {
        for (link, waits) in
            self.waits.by_link().filter(|(link, _)| day.shared(*link).time.is_finite())
        {
            for (minute, wait) in waits.iter_mut().enumerate() {
                let time = self.city.game.start + minute as f64;
                let free = day.way_through(link, Turn { time, vehicle: 0 });
                *wait = (free - time - day.shared(link).time).max(0.0) as f32;
            }
        }
    }

    fn run_errands(&mut self, own: &mut LearnerState, driver: &mut Driver) {
        driver.weight = self.weight;
        let (city, entries) = (&*self.city, &mut own.knowledge.arrivals);
        let Some(between_trips) = entries.len().checked_sub(1).filter(|_| !self.errands.is_empty())
        else {
            return;
        };
        // The first day's trips are all that it knows.
        let weight = if entries[between_trips] > 0.0 { self.weight } else { 1.0 };
        entries.iter_mut().for_each(|count| *count *= 1.0 - weight);
        entries[between_trips] += 2.0 * weight;
        let each = weight / self.errands.len() as f64;
        for Errand { departure, route } in &self.errands {
            let mut time = departure.time;
            for link in route {
                let QueueLink { time: free_time, shared: link, size, .. } =
                    city.links[link.index()];
                let wait = self.waits.at(link, time);
                driver.meet(link, time, wait);
                entries[link.index() * city.game.minutes + city.game.minute_of(time)] +=
                    each * size;
                time += free_time + wait;
                own.position = Position((link.index() * city.game.minutes) as u32);
            }
        }
        own.knowledge.derive_estimate();
    }
}

impl Environment for EstimatedRoads {
    fn begin(&mut self, own: &mut LearnerState, _: Stage, _: u64) {
        let game = &self.city.game;
        let entries = game.traffic.flows(own.knowledge.estimate());
        // A copy that is closed has no headway.
        let mut headways = vec![0.0; game.roads.len()];
        game.roads.iter().for_each(|road| {
            headways[road.shared.index()] = road.headway.max(headways[road.shared.index()])
        });
        let links = headways.into_iter().zip(entries.chunks(game.minutes));
        for ((_, waits), (headway, entries)) in self.waits.by_link().zip(links) {
            let mut wait = 0.0;
            for (at_start, entering) in waits.iter_mut().zip(entries) {
                *at_start = wait as f32;
                wait = (wait + entering * headway - 1.0).max(0.0);
            }
        }
    }

    /// Its waits stay as they were when the day began.
    fn adopt_estimate(&mut self, _: &LearnerState) {}

    fn travel(&mut self, _: &mut LearnerState, _: &mut dyn Decider, _: Batch<'_>) -> Result<()> {
        Err(Error::input("among queues, it must plan its whole route on a road map"))
    }
}

impl DynAgent for Driver {
    fn drive(
        &mut self,
        own: &mut LearnerState,
        environment: &mut dyn Environment,
        _: Batch<'_>,
    ) -> Result<()> {
        let roads = environment.of_type_mut::<EstimatedRoads>();
        roads.ok_or_else(|| Error::input("it needs roads with queues"))?.run_errands(own, self);
        Ok(())
    }

    fn end(&mut self, _: &mut LearnerState, _: Stage) {
        self.end_day();
    }

    fn pool(&mut self, others: &mut [&mut dyn DynAgent]) -> usize {
        Self::pool(&mut of_one_type(self, others).collect::<Vec<_>>())
    }

    fn save(&self, out: &mut StateWriter) -> Result<()> {
        self.save_beliefs(out)
    }

    fn restore(
        &mut self,
        _: &LearnerState,
        _: &dyn Environment,
        saved: StateReader<'_>,
    ) -> Result<()> {
        self.restore_beliefs(saved)
    }
}
