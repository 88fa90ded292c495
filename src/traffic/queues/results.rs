//! A day as results: its figures, a row for each vehicle, and each link's flow, queue and time by interval.

use std::collections::HashMap;
use std::sync::Arc;

use super::city::{City, Journey};
use super::day::Day;
use super::gap::{Regret, exact_gap};
use super::links::QueueLink;
use crate::basics::figure::{Count, Figure, finite};
use crate::network::{LinkId, NodeId};
use crate::referee::{Gap, PolicyFault, PolicyMeasurements, Score};
use crate::results::{
    DayTables, FlowSummary, Flows, LinkTimeRow, QueueSummary, Reference, Untrained, VehicleRow,
};
use crate::traffic::flows;

/// In minutes. It is doubled until the day has at most so many intervals, and the table so many cells.
const INTERVAL: f64 = 5.0;
const MOST_INTERVALS: f64 = 300.0;
const MOST_CELLS: f64 = 5e6;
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
        let time: f64 = journeys
            .iter()
            .zip(&day.arrivals)
            .map(|(own, arrival)| arrival - own.departure.time)
            .sum();
        let links = journeys.iter().flat_map(|own| own.route);
        let free_time: f64 = links.map(|link| city.links[link.index()].time).sum();
        let charges: f64 = journeys.iter().map(|own| city.charges(own.route)).sum();
        let mean_trip_cost = mean(time + charges);
        let gap = exact_gap(day, regrets);
        let (interval, link_times) = link_times(city, day);

        let mut flows = link_flows(city, day, estimate);
        let queues = QueueSummary {
            vehicles: journeys.len() as u64,
            vehicle_weight: city.weight,
            stuck_vehicles: day.gridlock.as_ref().map_or(0, |gridlock| gridlock.vehicles as u64),
            mean_wait: mean((time - free_time).max(0.0)),
            last_arrival: finite(day.arrivals.iter().copied().fold(0.0, f64::max)),
            interval,
            untrained_gap: None,
        };
        flows.summary = FlowSummary {
            relative_gap: Some(gap),
            mean_trip_cost,
            total_time: finite(time * city.weight),
            mean_time: mean(time),
            queues: Some(queues),
            ..flows.summary
        };
        flows.day =
            Some(Arc::new(DayTables { vehicles: vehicle_rows(city, day, journeys), link_times }));
        let exploitability = mean(regrets.iter().map(|own| own.saving).sum());
        let score = Score { exploitability, mean_return: mean_trip_cost.map(|cost| -cost) };
        Self { flows, gap, score, gridlock: describe_gridlock(city, day) }
    }

    /// `induced` is the day's census.
    pub fn of_policy(&self, induced: Vec<f64>, tolerance: f64) -> PolicyMeasurements {
        PolicyMeasurements {
            induced,
            induced_is_unique: true,
            induced_found: 1,
            score: self.score,
            by_population: Vec::new(),
            at_stake: self.flows.summary.mean_trip_cost,
            is_plainly_exploitable: self.gap > tolerance,
            fault: PolicyFault::RelativeGap(Gap { value: Some(self.gap), noise: 0.0 }),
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

/// A link's cost is the mean of those who got through it, and its capacity that of the time in which vehicles depart.
fn link_flows(city: &City, day: &Day, estimate: Option<&[f64]>) -> Flows {
    let of_link = |(index, link): (usize, &QueueLink)| {
        let entered =
            day.passages(LinkId::new(index)).filter(|[_, entered, _]| entered.is_finite());
        let times = entered
            .clone()
            .map(|[_, entered, left]| left - entered)
            .filter(|time| time.is_finite());
        let (count, sum) = times.fold((0.0, 0.0), |(count, sum), time| (count + 1.0, sum + time));
        (
            entered.count() as f64 * city.weight,
            link.charge + if count > 0.0 { sum / count } else { link.time },
        )
    };
    let (driven, costs): (Vec<f64>, Vec<f64>) = city.links.iter().enumerate().map(of_link).unzip();
    let mut flows = flows::of_links(
        &city.game.traffic,
        estimate.unwrap_or(&driven),
        &costs,
        estimate.map(|_| &*driven),
    );
    let [first, last] = city.game.departures;
    for link in &mut flows.links {
        link.volume_capacity_ratio =
            link.volume_capacity_ratio.and_then(|ratio| finite(ratio * 60.0 / (last - first)));
    }
    flows
}

fn vehicle_rows(city: &City, day: &Day, journeys: &[Journey<'_>]) -> Vec<VehicleRow> {
    let network = &city.game.traffic.roads.network;
    let mut names: HashMap<NodeId, Arc<str>> = HashMap::new();
    let mut name =
        |node| Arc::clone(names.entry(node).or_insert_with(|| network.zone_name(node).into()));
    let rows = journeys.iter().zip(&day.arrivals).map(|(journey, arrival)| {
        let own = journey.route.iter().filter(|link| link.index() < network.own_link_count());
        let mut route = Vec::with_capacity(journey.route.len());
        route.extend(own.map(|link| link.index() as u32));
        VehicleRow {
            vehicle: journey.departure.vehicle,
            origin: name(journey.trip.origin),
            destination: name(journey.trip.destination),
            departure: journey.departure.time,
            arrival: finite(*arrival),
            route: route.into(),
        }
    });
    rows.collect()
}

/// With the length of an interval.
fn link_times(city: &City, day: &Day) -> (f64, Vec<LinkTimeRow>) {
    #[derive(Clone, Copy, Default)]
    struct Tally {
        entered: f64,
        left: f64,
        /// Those who would have left on an empty link.
        due: f64,
        time: f64,
    }
    let links = || (0..city.game.traffic.roads.network.own_link_count()).map(LinkId::new);
    let moments = |link: LinkId| {
        let free_time = city.links[link.index()].time;
        day.passages(link).map(move |[asked, entered, left]| [asked + free_time, entered, left])
    };
    // Such a vehicle is in the queue from when it would have left, until it counts as one that has asked.
    let at_origin = |link: LinkId| {
        let free_time = city.links[link.index()].time;
        day.waits_at_origin(link).map(move |times| times.map(|time| time + free_time))
    };
    let all = links().flat_map(moments).flatten().chain(links().flat_map(at_origin).flatten());
    let all = all.filter(|time| time.is_finite());
    let (first, last) =
        all.fold((f64::INFINITY, 0.0), |(first, last), time| (time.min(first), time.max(last)));
    let most = (MOST_CELLS / links().len() as f64).clamp(2.0, MOST_INTERVALS);
    let mut interval = INTERVAL;
    while last - first > most * interval {
        interval *= 2.0;
    }
    let start = (first.min(last) / interval).floor();
    let place = |time: f64| (time / interval - start) as usize;
    let mut tallies = vec![Tally::default(); place(last) + 1];
    let mut rows = Vec::new();
    for link in links() {
        tallies.fill(Tally::default());
        for [due, entered, left] in moments(link) {
            tallies[place(due)].due += 1.0;
            if let Some(tally) = tallies.get_mut(place(entered)) {
                tally.entered += 1.0;
                tally.time += left - entered;
            }
            tallies.get_mut(place(left)).into_iter().for_each(|tally| tally.left += 1.0);
        }
        for [due, asked] in at_origin(link) {
            tallies[place(due)].due += 1.0;
            tallies.get_mut(place(asked)).into_iter().for_each(|tally| tally.due -= 1.0);
        }
        let mut queue = 0.0;
        for (number, tally) in tallies.iter().enumerate() {
            queue += tally.due - tally.left;
            rows.extend((tally.entered + tally.left + queue > 0.0).then(|| LinkTimeRow {
                link: link.index() as u32,
                minute: (start + number as f64) * interval,
                entered: tally.entered * city.weight,
                left: tally.left * city.weight,
                queue: queue * city.weight,
                time: finite(tally.time / tally.entered),
            }));
        }
    }
    (interval, rows)
}
