//! What follows exactly from a policy: the flows of the true demand that keeps to its shares.

use super::game::Traffic;
use super::routes::{Bush, NOWHERE, Routes};
use crate::network::LinkId;
use crate::sim::Workers;

/// Averaged routes can hold a cycle. What still goes round it is dropped below this share.
const NEGLIGIBLE: f64 = 1e-13;
const MOST_SWEEPS: usize = 100_000;
const MOST_SWEEPS_OF_MEANS: usize = 2000;

impl Bush {
    /// By exit: the flow of those who set out from `waiting`, which is by a node's first exit.
    pub fn spread(&self, mut waiting: Vec<f64>) -> Vec<f64> {
        let (order, total) = (self.upstream_first(), waiting.iter().sum::<f64>());
        let mut flows = vec![0.0; self.0.len()];
        for _ in 0..MOST_SWEEPS {
            for &first in &order {
                let leaving = std::mem::take(&mut waiting[first as usize]);
                if leaving == 0.0 {
                    continue;
                }
                let fork = self.fork(first);
                let weight: f64 = fork.iter().map(|exit| exit.weight).sum();
                for (exit, flow) in fork.iter().zip(&mut flows[first as usize..]) {
                    let part = leaving * (exit.weight / weight);
                    *flow += part;
                    if let Some(next) = waiting.get_mut(exit.onward as usize) {
                        *next += part;
                    }
                }
            }
            if waiting.iter().sum::<f64>() <= NEGLIGIBLE * total {
                break;
            }
        }
        flows
    }

    /// By a node's first exit: the mean sums of two figures of the links from there to the destination.
    pub fn mean_to_go(&self, figures: impl Fn(LinkId) -> [f64; 2]) -> Vec<[f64; 2]> {
        let (order, mut means) = (self.upstream_first(), vec![[0.0; 2]; self.0.len()]);
        for _ in 0..MOST_SWEEPS_OF_MEANS {
            let mut is_settled = true;
            for &first in order.iter().rev() {
                let fork = self.fork(first);
                let weight: f64 = fork.iter().map(|exit| exit.weight).sum();
                let mean =
                    fork.iter().filter(|exit| exit.weight > 0.0).fold([0.0; 2], |sums, exit| {
                        let (own, onward) = (
                            figures(exit.link),
                            means.get(exit.onward as usize).unwrap_or(&[0.0; 2]),
                        );
                        [0, 1].map(|part| {
                            sums[part] + exit.weight / weight * (own[part] + onward[part])
                        })
                    });
                is_settled &= mean[0] <= means[first as usize][0] * (1.0 + NEGLIGIBLE);
                means[first as usize] = mean;
            }
            if is_settled {
                return means;
            }
        }
        // Those who go round for so long have no mean to speak of.
        Vec::new()
    }

    /// Each node's first exit, in an order in which only a cycle leads back.
    fn upstream_first(&self) -> Vec<u32> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.0.len()]);
        let mut open: Vec<(u32, usize)> = Vec::new();
        let mut root = 0;
        while root < self.0.len() {
            if !std::mem::replace(&mut is_seen[root], true) {
                open.push((root as u32, 0));
            }
            while let Some((first, tried)) = open.pop() {
                let next = self.0.get(first as usize + tried);
                let Some(exit) = next.filter(|exit| exit.tail == self.0[first as usize].tail)
                else {
                    order.push(first);
                    continue;
                };
                open.push((first, tried + 1));
                if exit.onward != NOWHERE
                    && !std::mem::replace(&mut is_seen[exit.onward as usize], true)
                {
                    open.push((exit.onward, 0));
                }
            }
            root += self.fork(root as u32).len();
        }
        order.reverse();
        order
    }

    fn setting_out(&self, traffic: &Traffic, destination: usize) -> Vec<f64> {
        let mut waiting = vec![0.0; self.0.len()];
        for trip in traffic.trips_to(destination) {
            if let Some(waiting) = waiting.get_mut(self.first_exit(trip.origin) as usize) {
                *waiting += trip.volume;
            }
        }
        waiting
    }

    /// By a node's first exit: the vehicles whose next choice is there, if the weights are flows.
    /// Each goes on from its origin, or from the end of the link that it is on.
    pub fn about_to_choose(&self, traffic: &Traffic, destination: usize) -> Vec<f64> {
        let mut waiting = self.setting_out(traffic, destination);
        for exit in self.0.iter().filter(|exit| exit.onward != NOWHERE) {
            waiting[exit.onward as usize] += exit.weight;
        }
        waiting
    }
}

/// A policy under the true demand.
pub(super) struct Loading {
    /// With flows for weights.
    pub routes: Routes,
    /// By link.
    pub flows: Vec<f64>,
    /// What the best deviation saves on the rest of a trip, on average over the vehicles.
    pub exploitability: f64,
}

impl Loading {
    /// `policy` has a route for every trip.
    pub fn of(traffic: &Traffic, policy: &Routes, workers: &Workers) -> Self {
        let (streets, mut routes) = (&*traffic.roads.streets, policy.clone());
        routes.departures = traffic.trips.iter().map(|trip| trip.volume).collect();
        for (destination, bush) in routes.bushes.iter_mut().enumerate() {
            let flows = bush.spread(bush.setting_out(traffic, destination));
            bush.0.iter_mut().zip(flows).for_each(|(exit, flow)| exit.weight = flow);
        }
        let flows = routes.link_weights(streets);
        let (costs, mut regrets) = (traffic.roads.costs_at(&flows), vec![0.0; routes.bushes.len()]);
        traffic.search_all(&costs, workers, regrets.iter_mut(), |search, prices, index, regret| {
            let bush = &policy.bushes[index];
            let waiting = routes.bushes[index].about_to_choose(traffic, index);
            for (exit, flow) in bush.0.iter().zip(bush.spread(waiting)) {
                let [before, after] = [exit.tail, streets.head(exit.link)]
                    .map(|node| search.cost_from(streets, prices, node));
                *regret += flow * (costs[exit.link.index()] + after - before).max(0.0);
            }
        });
        Self { exploitability: regrets.iter().sum::<f64>() / routes.ticks(), routes, flows }
    }
}
