//! Gradient projection on path flows (Jayakrishnan, Tsai, Prashker and Rajadhyaksha, 1994).
//!
//! Each trip keeps the paths that it uses. A round searches for cheaper ones, on threads and at
//! fixed costs, and then moves flow from dearer paths to the cheapest by Newton steps.

use crate::network::LinkId;
use crate::sim::Workers;
use crate::traffic::game::Traffic;
use crate::traffic::routes::{Index, Routes};
use crate::traffic::search::DEAREST;

/// Passes over the known paths are far cheaper than a search for new ones. They go on until this
/// share of what the search found is left to save.
const LEFT_TO_SAVE: f64 = 0.05;
const MOST_PASSES: usize = 40;
/// Classes trade routes in small steps, each of which the other undoes. Steps this much longer speed that up.
const OVER_RELAXATION: f64 = 1.5;

#[derive(Clone, Debug)]
pub(in crate::traffic) struct Path {
    pub links: Box<[LinkId]>,
    pub flow: f64,
}

impl Path {
    fn cost(&self, costs: &[f64]) -> f64 {
        self.links.iter().map(|link| costs[link.index()]).sum()
    }
}

pub(in crate::traffic) struct Assignment<'a> {
    traffic: &'a Traffic,
    /// By trip.
    pub paths: Vec<Vec<Path>>,
    /// These three are by link.
    pub flows: Vec<f64>,
    pub costs: Vec<f64>,
    marks: Vec<i8>,
    /// The links in which two paths differ, each with the sign of its change.
    changed: Vec<(usize, f64)>,
    /// Roughly the nanoseconds spent so far, counted in a way that is the same on every machine.
    pub work: u64,
}

impl<'a> Assignment<'a> {
    /// A trip with no paths takes its cheapest.
    pub fn new(traffic: &'a Traffic, paths: Vec<Vec<Path>>, workers: &Workers) -> Self {
        let links = traffic.roads.costs.len();
        let mut assignment = Self {
            traffic,
            paths,
            flows: vec![0.0; links],
            costs: vec![0.0; links],
            marks: vec![0; links],
            changed: Vec::new(),
            work: 0,
        };
        assignment.recount();
        if assignment.paths.iter().any(Vec::is_empty) {
            assignment.search(workers);
            assignment.recount();
        }
        assignment
    }

    /// Gives each trip its cheapest path, and returns what all trips would pay on those.
    pub fn search(&mut self, workers: &Workers) -> f64 {
        let (traffic, costs) = (self.traffic, &self.costs);
        let (streets, mut rest) = (&*traffic.roads.streets, &mut self.paths[..]);
        let mut totals = vec![0.0; traffic.destination_count()];
        let paths =
            traffic.destinations.iter().map_while(|trips| rest.split_off_mut(..trips.len()));
        let items = paths.zip(&mut totals);
        traffic.search_all(costs, workers, items, |search, prices, destination, (paths, total)| {
            for (trip, paths) in traffic.trips_to(destination).iter().zip(paths) {
                let cheapest = search.cost_from(streets, prices, trip.origin);
                *total += trip.volume * cheapest;
                // The same path may add up to a little more in this order.
                if paths.iter().all(|path| path.cost(costs) > cheapest * (1.0 + 1e-13)) {
                    let flow = if paths.is_empty() { trip.volume } else { 0.0 };
                    paths.reserve_exact(1);
                    paths.push(Path { links: search.route(streets, trip.origin).collect(), flow });
                }
            }
        });
        self.work += traffic.search_time();
        totals.iter().sum()
    }

    /// `saving` is what the last search found that the cheapest paths would save.
    pub fn balance(&mut self, saving: f64) {
        let split: Vec<usize> =
            (0..self.paths.len()).filter(|&trip| self.paths[trip].len() > 1).collect();
        let enough = LEFT_TO_SAVE * saving;
        let trifle = 0.5 * enough / split.len() as f64;
        let traffic = self.traffic;
        let class = |trip: usize| traffic.roads.class_at(traffic.trips[trip].origin);
        let by_class: Vec<&[usize]> = split.chunk_by(|a, b| class(*a) == class(*b)).collect();
        for _ in 0..MOST_PASSES {
            let mut saving = 0.0;
            for trips in &by_class {
                // A class's moves keep only its own costs up to date.
                if by_class.len() > 1 {
                    self.reprice(self.traffic.roads.classes[class(trips[0])].links.clone());
                }
                saving += trips.iter().map(|&trip| self.balance_trip(trip, trifle)).sum::<f64>();
            }
            if saving <= enough {
                break;
            }
        }
        split.into_iter().for_each(|trip| self.paths[trip].retain(|path| path.flow > 0.0));
        self.recount();
    }

    pub fn routes(&self) -> Routes {
        let (traffic, streets) = (self.traffic, &*self.traffic.roads.streets);
        let (mut routes, mut index) = (Routes::new(traffic), Index::new(streets));
        routes.departures = traffic.trips.iter().map(|trip| trip.volume).collect();
        for (bush, trips) in routes.bushes.iter_mut().zip(&traffic.destinations) {
            let used = self.paths[trips.clone()].iter().flatten().filter(|path| path.flow > 0.0);
            let links = used.flat_map(|path| path.links.iter().map(|link| (*link, path.flow)));
            bush.add(streets, &mut index, links);
        }
        routes
    }

    /// Clears the rounding error that many small moves leave in the link flows.
    fn recount(&mut self) {
        self.flows.fill(0.0);
        for path in self.paths.iter().flatten() {
            path.links.iter().for_each(|link| self.flows[link.index()] += path.flow);
        }
        self.reprice(0..self.flows.len());
    }

    fn reprice(&mut self, links: std::ops::Range<usize>) {
        for link in links {
            self.costs[link] = self.cost_at(link, self.flows[link]);
        }
    }

    fn cost_at(&self, link: usize, flow: f64) -> f64 {
        let flow_of = |other: usize| if other == link { flow } else { self.flows[other] };
        self.traffic.roads.cost_of(link, flow_of).min(DEAREST)
    }

    /// Returns what the trip's cheapest path would have saved before. A `trifle` is left alone.
    fn balance_trip(&mut self, trip: usize, trifle: f64) -> f64 {
        let mut paths = std::mem::take(&mut self.paths[trip]);
        let (mut cheapest, mut least, mut paid, mut volume) = (0, f64::INFINITY, 0.0, 0.0);
        for (index, path) in paths.iter().enumerate() {
            let cost = path.cost(&self.costs);
            self.work += 20 + path.links.len() as u64;
            paid += path.flow * cost;
            volume += path.flow;
            if cost < least {
                (cheapest, least) = (index, cost);
            }
        }
        let saving = paid - volume * least;
        paths.swap(0, cheapest);
        if let Some((best, others)) = paths.split_first_mut().filter(|_| saving > trifle) {
            for path in others.iter_mut().filter(|path| path.flow > 0.0) {
                self.shift(path, best);
            }
        }
        self.paths[trip] = paths;
        saving
    }

    /// Moves flow from `from` to `to` until they cost about the same.
    fn shift(&mut self, from: &mut Path, to: &mut Path) {
        self.compare(&from.links, &to.links);
        self.work += 30 * self.changed.len() as u64;
        let excess = -self.changed.iter().map(|&(link, sign)| sign * self.costs[link]).sum::<f64>();
        if excess <= 0.0 {
            return;
        }
        let slope = |link: usize| self.traffic.roads.slope(link, &self.flows);
        let slope: f64 = self.changed.iter().map(|&(link, _)| slope(link)).sum();
        let reach = if self.traffic.roads.has_classes() { OVER_RELAXATION } else { 1.0 };
        let mut moved =
            if slope < DEAREST { from.flow.min(reach * excess / slope) } else { from.flow };
        // On a steep cost the step can overshoot by far.
        for halvings in (0..60).rev() {
            let mut excess_after = 0.0;
            for &(link, sign) in &self.changed {
                self.costs[link] = self.cost_at(link, self.flows[link] + sign * moved);
                excess_after -= sign * self.costs[link];
            }
            if excess_after >= -0.5 * reach * excess || halvings == 0 {
                break;
            }
            moved /= 2.0;
        }
        self.changed.iter().for_each(|&(link, sign)| self.flows[link] += sign * moved);
        from.flow -= moved;
        to.flow += moved;
    }

    /// Fills `changed`. Two paths of a trip mostly start and end alike.
    fn compare(&mut self, from: &[LinkId], to: &[LinkId]) {
        let start = from.iter().zip(to).take_while(|(a, b)| a == b).count();
        let (from, to) = (&from[start..], &to[start..]);
        let end = from.iter().rev().zip(to.iter().rev()).take_while(|(a, b)| a == b).count();
        let (from, to) = (&from[..from.len() - end], &to[..to.len() - end]);
        from.iter().for_each(|link| self.marks[link.index()] -= 1);
        to.iter().for_each(|link| self.marks[link.index()] += 1);
        self.changed.clear();
        for link in from.iter().chain(to).map(|link| link.index()) {
            let sign = std::mem::take(&mut self.marks[link]);
            self.changed.extend((sign != 0).then_some((link, f64::from(sign))));
        }
    }
}
