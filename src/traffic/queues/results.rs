//! A day as results: its figures, and its rows for each vehicle, trip and link.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::city::{City, Journey};
use super::day::Day;
use super::gap::{Regret, exact_gap};
use super::intervals::link_times;
use super::links::QueueLink;
use crate::basics::figure::{Count, Figure, finite};
use crate::network::{NodeId, Trip};
use crate::referee::{Gap, PolicyFault, PolicyMeasurements, Score};
use crate::results::{
    DayTables, FlowSummary, Flows, QueueSummary, Reference, TripRow, Untrained, VehicleRow,
};
use crate::traffic::costs::LinkCost;
use crate::traffic::flows::{self, Totals};
use crate::traffic::map::RouteSearch;
use crate::traffic::roads::Price;
use crate::traffic::trip_costs;

/// A message names so many links of a gridlock.
const NAMED_LINKS: usize = 12;

/// All that is said of one day.
pub(super) struct DayResults {
    pub flows: Flows,
    pub gap: f64,
    pub score: Score,
    /// Where it is, as a sentence.
    pub gridlock: Option<String>,
}

impl DayResults {
    /// `journeys` and `regrets` are by vehicle. The links' `flow` is the `estimate`, if there is one.
    pub fn new(
        city: &City,
        day: &Day,
        journeys: &[Journey<'_>],
        regrets: &[Regret],
        estimate: Option<&[f64]>,
    ) -> Self {
        let count = journeys.len() as f64;
        let mean = |sum: f64| finite(sum / count).filter(|_| day.gridlock.is_none());
        let roads = &city.game.traffic.roads;
        let trips = by_trip(city, day, journeys, regrets);
        let mut sums = vec![Sums::default(); roads.classes.len()];
        trips.iter().for_each(|([_, origin], own)| sums[roads.class_at(*origin)].add(*own));
        let totals = sums.iter().map(|own| Totals {
            demand: city.weight * own.vehicles,
            time: city.weight * own.time,
            tolls: city.weight * own.tolls,
            paid: city.weight * (own.time + own.charges),
            gap: if own.time.is_finite() {
                own.saving / (own.time + own.charges).max(f64::MIN_POSITIVE)
            } else {
                1.0
            },
        });
        let totals: Vec<Totals> = totals.collect();
        let gap = exact_gap(day, regrets);
        let (interval, link_times) = link_times(city, day);

        let mut flows = link_flows(city, day, journeys, &totals, estimate);
        let queues = QueueSummary {
            vehicles: journeys.len() as u64,
            vehicle_weight: city.weight,
            stuck_vehicles: day.gridlock.as_ref().map_or(0, |gridlock| gridlock.vehicles as u64),
            mean_wait: mean(sums.iter().map(|own| own.time - own.free_time).sum::<f64>().max(0.0)),
            last_arrival: finite(day.arrivals.iter().copied().fold(0.0, f64::max)),
            interval,
            untrained_gap: None,
        };
        flows.summary = FlowSummary {
            relative_gap: Some(gap),
            pairs: Some(trips.len() as u64),
            queues: Some(queues),
            ..flows.summary
        };
        flows.trips = trip_rows(city, trips);
        flows.day =
            Some(Arc::new(DayTables { vehicles: vehicle_rows(city, day, journeys), link_times }));
        let exploitability = mean(regrets.iter().map(|own| own.saving).sum());
        let score =
            Score { exploitability, mean_return: flows.summary.mean_trip_cost.map(|cost| -cost) };
        Self { flows, gap, score, gridlock: describe_gridlock(city, day) }
    }

    /// `induced` is the day's census.
    pub fn of_policy(&self, induced: Vec<f64>, tolerance: f64) -> PolicyMeasurements {
        let worst = self
            .flows
            .classes
            .iter()
            .filter_map(|class| class.relative_gap)
            .fold(self.gap, f64::max);
        PolicyMeasurements {
            induced,
            induced_is_unique: true,
            induced_found: 1,
            score: self.score,
            by_population: Vec::new(),
            at_stake: self.flows.summary.mean_trip_cost,
            is_plainly_exploitable: self.gap > tolerance,
            fault: PolicyFault::RelativeGap(Gap { value: Some(worst), noise: 0.0 }),
            // None is looked for, and at any of them nobody gains.
            reference: Reference { exploitability: Some(0.0), ..Reference::default() },
            untrained: Untrained { estimate_vs_equilibrium: None, exploitability: None },
        }
    }
}

fn describe_gridlock(city: &City, day: &Day) -> Option<String> {
    let (gridlock, roads) = (day.gridlock.as_ref()?, &city.game.traffic.roads);
    let own = gridlock.ring.iter().filter(|link| link.index() < roads.network.own_link_count());
    let names: Vec<&str> = own.map(|link| &*roads.names[link.index()]).collect();
    let more = if names.len() > NAMED_LINKS { ", ..." } else { "" };
    Some(format!(
        "The day ends in gridlock. From minute {}, the links {}{more} are full and each waits for the next, so {} of the vehicles never arrive.",
        Figure(gridlock.since),
        names[..names.len().min(NAMED_LINKS)].join(", "),
        Count(gridlock.vehicles as u64),
    ))
}

/// The sums over some vehicles.
#[derive(Clone, Copy, Default)]
struct Sums {
    vehicles: f64,
    time: f64,
    free_time: f64,
    charges: f64,
    tolls: f64,
    saving: f64,
}

impl Sums {
    fn add(&mut self, other: Self) {
        self.vehicles += other.vehicles;
        self.time += other.time;
        self.free_time += other.free_time;
        self.charges += other.charges;
        self.tolls += other.tolls;
        self.saving += other.saving;
    }
}

/// By destination and origin.
fn by_trip(
    city: &City,
    day: &Day,
    journeys: &[Journey<'_>],
    regrets: &[Regret],
) -> BTreeMap<[NodeId; 2], Sums> {
    let mut trips = BTreeMap::<_, Sums>::new();
    for ((journey, arrival), regret) in journeys.iter().zip(&day.arrivals).zip(regrets) {
        let links = || journey.route.iter().map(|link| link.index());
        trips.entry([journey.trip.destination, journey.trip.origin]).or_default().add(Sums {
            vehicles: 1.0,
            time: arrival - journey.departure.time,
            free_time: links().map(|link| city.links[link].time).sum(),
            charges: city.charges(journey.route),
            tolls: links().map(|link| city.game.traffic.roads.costs[link].toll).sum(),
            saving: regret.saving,
        });
    }
    trips
}

/// The `cost` of a pair is the mean of its vehicles' least costs.
fn trip_rows(city: &City, trips: BTreeMap<[NodeId; 2], Sums>) -> Vec<TripRow> {
    let mut search = RouteSearch::new(&city.map, &city.map.free_costs);
    let rows = trips.into_iter().map(|([destination, origin], own)| {
        let trip = Trip { origin, destination, volume: city.weight * own.vehicles };
        let free = search.cheapest(trip, f64::INFINITY).map_or(f64::INFINITY, |(_, cost)| cost);
        let [cost, time, saving] =
            [own.time + own.charges, own.time, own.saving].map(|sum| sum / own.vehicles);
        trip_costs::row(&city.game.traffic.roads, trip, [cost - saving, free], Some([cost, time]))
    });
    trip_costs::sorted(rows.collect())
}

/// A link's time is the mean of those who got through it, and its capacity that of the time in which vehicles depart.
fn link_flows(
    city: &City,
    day: &Day,
    journeys: &[Journey<'_>],
    totals: &[Totals],
    estimate: Option<&[f64]>,
) -> Flows {
    let traffic = &*city.game.traffic;
    let mut driven = vec![0.0; city.links.len()];
    journeys.iter().flat_map(|own| own.route).for_each(|link| driven[link.index()] += 1.0);
    driven.iter_mut().for_each(|count| *count *= city.weight);
    let price = |(link, cost): (&QueueLink, &LinkCost)| {
        let times = day
            .passages(link.shared)
            .map(|([_, entered, left], _)| left - entered)
            .filter(|time| time.is_finite());
        let (count, sum) = times.fold((0.0, 0.0), |(count, sum), time| (count + 1.0, sum + time));
        let time = if count > 0.0 { sum / count } else { link.time };
        Price { time, toll: cost.toll, paid: time + link.charge, weighed: time + link.charge }
    };
    let prices: Vec<Price> = city.links.iter().zip(&traffic.roads.costs).map(price).collect();
    let loads = traffic.roads.loads(&driven);
    let mut flows = flows::of_links(
        traffic,
        &driven,
        estimate.map_or(&loads, |all| &all[..loads.len()]),
        &prices,
        totals,
    );
    let [first, last] = city.game.departures;
    for (link, load) in flows.links.iter_mut().zip(loads) {
        link.crowd_flow = estimate.map(|_| load);
        link.volume_capacity_ratio =
            link.volume_capacity_ratio.and_then(|ratio| finite(ratio * 60.0 / (last - first)));
    }
    flows
}

fn vehicle_rows(city: &City, day: &Day, journeys: &[Journey<'_>]) -> Vec<VehicleRow> {
    let (roads, network) = (&city.game.traffic.roads, &city.game.traffic.roads.network);
    let classes: Vec<Arc<str>> =
        roads.classes.iter().map(|class| class.name.as_str().into()).collect();
    let mut names: HashMap<NodeId, Arc<str>> = HashMap::new();
    let mut name =
        |node| Arc::clone(names.entry(node).or_insert_with(|| network.zone_name(node).into()));
    let rows = journeys.iter().zip(&day.arrivals).map(|(journey, arrival)| {
        let mut route = Vec::with_capacity(journey.route.len());
        route.extend(
            journey
                .route
                .iter()
                .filter_map(|link| roads.row_of(link.index()))
                .map(|row| row as u32),
        );
        VehicleRow {
            vehicle: journey.departure.vehicle,
            origin: name(journey.trip.origin),
            destination: name(journey.trip.destination),
            departure: journey.departure.time,
            arrival: finite(*arrival),
            route: route.into(),
            class: roads
                .has_classes()
                .then(|| Arc::clone(&classes[roads.class_at(journey.trip.origin)])),
        }
    });
    rows.collect()
}
