//! Gradient projection on path flows (Jayakrishnan, Tsai, Prashker and Rajadhyaksha, 1994).
//!
//! Each trip keeps the paths that it uses. A round adds each trip's cheapest path, then moves flow
//! from dearer paths to the cheapest by Newton steps.

use crate::network::LinkId;
use crate::traffic::game::Traffic;

/// Passes over the known paths are far cheaper than searches for new ones.
const PASSES_PER_ROUND: usize = 10;

#[derive(Clone, Debug)]
pub(super) struct Path {
    pub links: Vec<LinkId>,
    pub flow: f64,
}

pub(super) struct Assignment<'a> {
    traffic: &'a Traffic,
    /// By trip.
    pub paths: Vec<Vec<Path>>,
    /// These three are by link.
    pub flows: Vec<f64>,
    costs: Vec<f64>,
    marks: Vec<i8>,
}

impl<'a> Assignment<'a> {
    /// A trip with no paths takes its cheapest in the first round.
    pub fn new(traffic: &'a Traffic, paths: Vec<Vec<Path>>) -> Self {
        let links = traffic.roads.costs.len();
        let mut assignment = Self {
            traffic,
            paths,
            flows: vec![0.0; links],
            costs: Vec::new(),
            marks: vec![0; links],
        };
        assignment.recount();
        assignment
    }

    pub fn improve(&mut self) {
        let (traffic, mut index) = (self.traffic, 0);
        for bound in traffic.trips.chunk_by(|a, b| a.destination == b.destination) {
            let tree = traffic.roads.tree(bound[0].destination, &self.costs);
            for trip in bound {
                let links = traffic.roads.route(&tree, trip.origin);
                if self.paths[index].is_empty() {
                    links.iter().for_each(|&link| self.add_flow(link, trip.volume));
                    self.paths[index].push(Path { links, flow: trip.volume });
                } else if self.paths[index].iter().all(|path| path.links != links) {
                    self.paths[index].push(Path { links, flow: 0.0 });
                }
                self.balance(index);
                index += 1;
            }
        }
        for _ in 0..PASSES_PER_ROUND {
            (0..self.paths.len()).for_each(|trip| self.balance(trip));
        }
        self.paths.iter_mut().for_each(|paths| paths.retain(|path| path.flow > 0.0));
        self.recount();
    }

    /// Clears the rounding error that many small moves leave in the link flows.
    fn recount(&mut self) {
        self.flows.fill(0.0);
        for path in self.paths.iter().flatten() {
            path.links.iter().for_each(|link| self.flows[link.index()] += path.flow);
        }
        self.costs = self.traffic.roads.costs_at(&self.flows);
    }

    fn add_flow(&mut self, link: LinkId, flow: f64) {
        let link = link.index();
        self.flows[link] += flow;
        self.costs[link] = self.traffic.roads.costs[link].at(self.flows[link]);
    }

    fn balance(&mut self, trip: usize) {
        if self.paths[trip].len() < 2 {
            return;
        }
        let mut paths = std::mem::take(&mut self.paths[trip]);
        let cost =
            |path: &Path| path.links.iter().map(|link| self.costs[link.index()]).sum::<f64>();
        let cheapest = paths
            .iter()
            .map(cost)
            .enumerate()
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(index, _)| index);
        paths.swap(0, cheapest);
        if let Some((best, others)) = paths.split_first_mut() {
            others
                .iter_mut()
                .filter(|path| path.flow > 0.0)
                .for_each(|path| self.shift(path, best));
        }
        self.paths[trip] = paths;
    }

    /// Moves flow from `from` to `to` until they cost about the same.
    fn shift(&mut self, from: &mut Path, to: &mut Path) {
        let mut changed = Vec::new();
        for (path, sign) in [(&*from, -1), (&*to, 1)] {
            path.links.iter().for_each(|link| self.marks[link.index()] += sign);
        }
        for &link in from.links.iter().chain(&to.links) {
            let sign = std::mem::take(&mut self.marks[link.index()]);
            changed.extend((sign != 0).then_some((link, f64::from(sign))));
        }
        let costs = &self.traffic.roads.costs;
        let excess_after = |moved: f64| {
            -changed
                .iter()
                .map(|&(link, sign)| {
                    sign * costs[link.index()].at(self.flows[link.index()] + sign * moved)
                })
                .sum::<f64>()
        };
        let excess =
            -changed.iter().map(|&(link, sign)| sign * self.costs[link.index()]).sum::<f64>();
        if excess <= 0.0 {
            return;
        }
        let slope: f64 = changed
            .iter()
            .map(|(link, _)| costs[link.index()].slope(self.flows[link.index()]))
            .sum();
        let mut moved = from.flow.min(excess / slope);
        // On a steep cost the step can overshoot by far.
        for _ in 0..60 {
            if excess_after(moved) >= -0.5 * excess {
                break;
            }
            moved /= 2.0;
        }
        changed.into_iter().for_each(|(link, sign)| self.add_flow(link, sign * moved));
        from.flow -= moved;
        to.flow += moved;
    }
}
