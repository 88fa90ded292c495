//! The roads as vehicles of one size meet them, and what a trip costs on a given day.

use std::sync::Arc;

use super::calendar::Turn;
use super::day::Day;
use super::game::RushHour;
use super::links::QueueLink;
use super::search::TimedSearch;
use crate::network::{LinkId, NodeId, Trip};
use crate::sim::Workers;
use crate::traffic::commuting::LEAST_SAVING;
use crate::traffic::map::{Map, Route};

/// Roughly the nanoseconds of a search, for each link of a trip.
const SEARCH_COST: f64 = 1000.0;

/// One vehicle's trip on one day.
#[derive(Clone, Copy)]
pub(super) struct Journey<'a> {
    pub trip: &'a Trip,
    pub departure: Turn,
    pub route: &'a [LinkId],
}

pub(super) struct City {
    pub game: Arc<RushHour>,
    /// The demand that one vehicle stands for.
    pub weight: f64,
    pub links: Vec<QueueLink>,
    pub map: Map,
}

impl City {
    /// Routes can be searched for to the `destinations` alone.
    pub fn new(
        game: Arc<RushHour>,
        vehicles: u64,
        destinations: impl Iterator<Item = NodeId>,
        workers: &Workers,
    ) -> Self {
        let weight = game.weight(vehicles);
        let traffic = &game.traffic;
        let sizes = traffic
            .roads
            .classes
            .iter()
            .zip(traffic.demand_by_class())
            .map(|(class, demand)| class.car_units * demand);
        let mean_size = sizes.sum::<f64>() / traffic.total_demand;
        let links: Vec<QueueLink> =
            game.roads.iter().map(|road| road.for_vehicles_of(weight, mean_size)).collect();
        let free_costs = links.iter().map(|link| (link.time + link.charge).max(0.0)).collect();
        let map = Map::with_costs(&game.traffic.roads.streets, free_costs, destinations, workers);
        Self { game, weight, links, map }
    }

    pub fn trip(&self, number: u32) -> &Trip {
        &self.game.traffic.trips[number as usize]
    }

    pub fn empty_day(&self) -> Day {
        Day::new(&self.links, self.game.spills_back)
    }

    pub fn search(&self) -> TimedSearch<'_> {
        TimedSearch::new(&self.map, &self.links)
    }

    /// Roughly the nanoseconds of so many searches.
    pub fn search_time(&self, searches: f64) -> f64 {
        searches * SEARCH_COST * self.game.traffic.least_trip_ticks
    }

    /// The cheapest route on empty roads for each of `trips`, of which equal ones are neighbours.
    pub fn free_flow_routes(
        &self,
        trips: impl Iterator<Item = u32>,
    ) -> impl Iterator<Item = Route> {
        let mut search = self.search();
        let mut latest: Option<(u32, Route)> = None;
        trips.map(move |trip| {
            latest.take_if(|(earlier, _)| *earlier != trip);
            let (_, route) = latest.get_or_insert_with(|| {
                let free_flow = |link: LinkId, time: f64| time + self.links[link.index()].time;
                search.cheapest(*self.trip(trip), 0.0, f64::INFINITY, free_flow);
                (trip, search.route())
            });
            route.clone()
        })
    }

    /// For each link of a `journey` of that `day`: when it asked for the link, and when it was free to leave.
    pub fn times<'a>(
        &self,
        day: &'a Day,
        journey: Journey<'a>,
    ) -> impl Iterator<Item = [f64; 2]> + 'a {
        journey.route.iter().enumerate().scan(journey.departure, |turn, (step, link)| {
            let asked = turn.time;
            turn.time = if step == 0 {
                day.way_from_origin(*link, *turn)
            } else {
                day.way_through(*link, *turn)
            };
            Some([asked, turn.time])
        })
    }

    /// What each link of it cost.
    pub fn link_costs(&self, day: &Day, journey: Journey<'_>) -> Vec<f64> {
        let cost = |(link, [asked, free]): (&LinkId, [f64; 2])| {
            (free - asked + self.links[link.index()].charge).max(self.map.free_costs[link.index()])
        };
        journey.route.iter().zip(self.times(day, journey)).map(cost).collect()
    }

    pub fn charges(&self, route: &[LinkId]) -> f64 {
        route.iter().map(|link| self.links[link.index()].charge).sum()
    }

    /// What all of it cost.
    pub fn cost(&self, day: &Day, journey: Journey<'_>) -> f64 {
        let arrival = match day.arrivals[journey.departure.vehicle as usize] {
            f64::INFINITY => {
                self.times(day, journey).last().map_or(f64::INFINITY, |[_, free]| free)
            }
            arrival => arrival,
        };
        (arrival - journey.departure.time + self.charges(journey.route)).max(0.0)
    }

    /// The cost of the cheapest route on that `day`, if it is below `bound`. The `search` then has that route.
    pub fn cheaper(
        &self,
        search: &mut TimedSearch<'_>,
        day: &Day,
        journey: Journey<'_>,
        bound: f64,
    ) -> Option<f64> {
        let Turn { time, vehicle } = journey.departure;
        // The clock's own rounding counts too.
        let bound = bound - LEAST_SAVING * (bound + time);
        let streets = &*self.game.traffic.roads.streets;
        search.cheapest(*journey.trip, time, bound, |link, time| {
            match self.game.spills_back && streets.tail(link) == journey.trip.origin {
                true => day.way_from_origin(link, Turn { time, vehicle }),
                false => day.way_through(link, Turn { time, vehicle }),
            }
        })
    }
}

pub(super) fn drive(day: &mut Day, journeys: &[Journey<'_>]) {
    day.drive(journeys.iter().map(|journey| (journey.departure, journey.route)));
}
