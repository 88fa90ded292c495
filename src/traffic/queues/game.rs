//! The game with queues: roads, demand in time, and the grid of links and minutes on which both are counted.

use std::sync::Arc;

use super::links::{self, Road, Storage};
use crate::basics::error::Result;
use crate::basics::figure::{Counted, Figure};
use crate::basics::space::{ActionId, Space, StateId};
use crate::game::{Catalogue, Shape, checksum_without_tables};
use crate::network::{Demand, Window};
use crate::traffic::dealing::cut;
use crate::traffic::game::{Traffic, flow_distance};

/// An estimate is kept by the minute, and compared with the crowd by so many.
pub(super) const QUARTER: usize = 15;
/// The grid goes on for so many minutes after the last departure. Its last cells hold all that is later.
const AFTERMATH: f64 = 240.0;
/// The fractional parts of its multiples are spread as evenly as any can be.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
/// A history has so many days that they have about this many passages together, within the next two figures.
const RECORDED_PASSAGES: f64 = 1.5e7;
const RECORDED_DAYS: [usize; 2] = [16, 100];

#[derive(Debug)]
pub(crate) struct RushHour {
    pub(super) traffic: Arc<Traffic>,
    /// On the networks before the last change.
    earlier: Vec<Arc<Self>>,
    /// By link.
    pub(super) roads: Vec<Road>,
    pub(super) spills_back: bool,
    /// In the order of `traffic.trips`, whose places they name.
    windows: Vec<Window>,
    /// The first and the last minute at which any vehicle may depart.
    pub(super) departures: [f64; 2],
    /// The grid's first minute, and how many it has. Both are whole quarters of an hour.
    pub(super) start: f64,
    pub(super) minutes: usize,
    notes: Vec<String>,
    no_states: Arc<Space>,
}

impl RushHour {
    /// A demand with no times departs over the `period`. `storage` is `None` for point queues.
    pub fn new(
        traffic: Arc<Traffic>,
        demand: &Demand,
        period: f64,
        storage: Option<Storage>,
    ) -> Result<Self> {
        let (roads, notes) = links::of_network(&traffic.roads, storage)?;
        let earlier = traffic
            .earlier
            .iter()
            .map(|own| Self::new(Arc::clone(own), demand, period, storage).map(Arc::new));
        let earlier = earlier.collect::<Result<_>>()?;
        let windows = windows(&traffic, demand, period);
        let first = windows.iter().map(|window| window.minutes[0]).fold(f64::INFINITY, f64::min);
        let last = windows.iter().map(|window| window.minutes[1]).fold(0.0, f64::max);
        let start = (first / QUARTER as f64).floor() * QUARTER as f64;
        // No time here depends on a BPR function.
        let of_files = traffic.notes.iter().filter(|note| !note.contains("BPR")).cloned();
        Ok(Self {
            earlier,
            roads,
            spills_back: storage.is_some(),
            windows,
            departures: [first, last],
            start,
            minutes: ((last + AFTERMATH - start).ceil() as usize).next_multiple_of(QUARTER),
            notes: of_files.chain(notes).collect(),
            no_states: Arc::new(Space::new([])),
            traffic,
        })
    }

    pub fn traffic(&self) -> &Arc<Traffic> {
        &self.traffic
    }

    /// The game in this iteration.
    pub(super) fn at(self: &Arc<Self>, iteration: u64) -> &Arc<Self> {
        let since = self.traffic.at(iteration).since;
        self.earlier.iter().find(|own| own.traffic.since == since).unwrap_or(self)
    }

    /// The fewest links that so many vehicles drive in a day.
    pub fn passages(&self, vehicles: u64) -> f64 {
        vehicles as f64 * (self.traffic.least_trip_ticks - 2.0).max(1.0)
    }

    /// The demand that each of so many vehicles stands for. A fraction of one vehicle is left at home.
    pub(super) fn weight(&self, vehicles: u64) -> f64 {
        let demand = self.traffic.total_demand;
        if (demand - vehicles as f64).abs() < 1.0 && demand >= 1.0 {
            1.0
        } else {
            demand / vehicles as f64
        }
    }

    /// Each vehicle's trip and departure, in that order. Those of a window are evenly spaced. Each window
    /// starts at another point of the first space, or small ones would all send their vehicles at once.
    pub(super) fn timetable(&self, vehicles: u64) -> Vec<(u32, f64)> {
        let volumes: Vec<f64> = self.windows.iter().map(|window| window.volume).collect();
        let windows: Vec<u32> = cut(&volumes, vehicles).collect();
        let of_window = |own: &[u32]| {
            let Window { trip, minutes: [from, until], .. } = self.windows[own[0] as usize];
            let phase = (0.5 + f64::from(own[0]) * GOLDEN_RATIO).fract();
            let space = (until - from) / own.len() as f64;
            (0..own.len()).map(move |place| (trip as u32, from + (place as f64 + phase) * space))
        };
        let mut timetable: Vec<_> = windows.chunk_by(|a, b| a == b).flat_map(of_window).collect();
        timetable.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        timetable
    }

    pub(super) fn quarters(&self) -> usize {
        self.minutes / QUARTER
    }

    /// The census has a position for each link and quarter of an hour, and then this one for twice the trips.
    pub(super) fn between_trips(&self) -> usize {
        self.roads.len() * self.quarters()
    }

    /// The minute of the grid in which `time` lies.
    #[inline]
    pub(super) fn minute_of(&self, time: f64) -> usize {
        ((time - self.start) as usize).min(self.minutes - 1)
    }

    /// Σ|entries − other| / Σ other, of masses by census position. Virtual links are left out.
    pub(super) fn distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        let own = self.traffic.roads.network.own_link_count() * self.quarters();
        flow_distance(&self.traffic.flows(masses)[..own], &self.traffic.flows(other)[..own])
    }
}

/// Those of the trips that have a route.
fn windows(traffic: &Traffic, demand: &Demand, period: f64) -> Vec<Window> {
    let trips = traffic.trips.iter().enumerate();
    let places: std::collections::HashMap<_, _> =
        trips.map(|(place, trip)| ([trip.origin, trip.destination], place)).collect();
    let evenly =
        |trip: usize| Window { trip, minutes: [0.0, period], volume: demand.trips()[trip].volume };
    let kept =
        demand.windows().iter().copied().chain(demand.untimed().map(evenly)).filter_map(|window| {
            let trip = demand.trips()[window.trip];
            Some(Window { trip: *places.get(&[trip.origin, trip.destination])?, ..window })
        });
    let mut windows: Vec<Window> = kept.collect();
    windows.sort_by(|a, b| a.trip.cmp(&b.trip).then(a.minutes[0].total_cmp(&b.minutes[0])));
    windows
}

impl Catalogue for RushHour {
    fn describe(&self) -> String {
        let queues = if self.spills_back { "queues that spill back" } else { "point queues" };
        let [first, last] = self.departures.map(Figure);
        format!(
            "{}, departing from minute {first} to {last} into {queues}",
            self.traffic.describe()
        )
    }

    fn describe_size(&self) -> String {
        format!("{}, {}", self.traffic.describe_size(), Counted(self.minutes as u64, "minute"))
    }

    fn shape(&self) -> Shape {
        self.traffic.shape()
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn checksum(&self) -> u32 {
        let links =
            self.roads.iter().flat_map(|road| [road.time, road.headway, road.room, road.charge]);
        let windows =
            self.windows.iter().flat_map(|own| [own.minutes[0], own.minutes[1], own.volume]);
        let of_traffic = self.traffic.checksum().to_le_bytes().map(f64::from);
        checksum_without_tables(&self.no_states, links.chain(windows).chain(of_traffic))
    }

    fn space(&self) -> &Arc<Space> {
        &self.no_states
    }

    fn has_state_tables(&self) -> bool {
        false
    }

    fn has_flows(&self) -> bool {
        true
    }

    fn scheduled(&self, iteration: u64, iterations: u64) -> u64 {
        self.traffic.scheduled(iteration, iterations)
    }

    fn has_clock(&self) -> bool {
        true
    }

    fn most_records(&self, vehicles: u64) -> usize {
        let [fewest, most] = RECORDED_DAYS;
        ((RECORDED_PASSAGES / self.passages(vehicles)) as usize).clamp(fewest, most)
    }

    fn state_name(&self, _: StateId) -> String {
        String::new()
    }

    fn action_name(&self, _: StateId, _: ActionId) -> String {
        String::new()
    }

    fn map_position_count(&self) -> usize {
        self.roads.len() + 1
    }

    fn map_position_of(&self, census_position: StateId) -> usize {
        census_position.index() / self.quarters()
    }

    fn compared(&self, masses: &[f64]) -> Vec<f64> {
        masses.to_vec()
    }
}
