//! A network with its costs, and the cheapest routes through it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::costs::{LinkCost, Weights, link_costs};
use crate::basics::error::Result;
use crate::network::{LinkId, Network, NodeId};

#[derive(Debug)]
pub(crate) struct Roads {
    pub network: Network,
    /// These two are by link.
    pub names: Vec<String>,
    pub costs: Vec<LinkCost>,
    /// By node: whether a route may pass through it.
    pub(super) passable: Vec<bool>,
    pub(super) notes: Vec<String>,
}

/// The cheapest way to one destination, by node.
pub(crate) struct Tree {
    /// Infinite where there is none.
    pub costs: Vec<f64>,
    first_links: Vec<Option<LinkId>>,
}

impl Roads {
    pub fn new(network: Network, weights: Weights) -> Result<Self> {
        let names = network.link_names();
        let (costs, notes) = link_costs(&network, &names, weights)?;
        let passable = (0..network.node_count())
            .map(|node| network.allows_through(NodeId::new(node)))
            .collect();
        Ok(Self { notes: [network.notes(), &notes].concat(), network, names, costs, passable })
    }

    pub fn costs_at(&self, flows: &[f64]) -> Vec<f64> {
        self.costs.iter().zip(flows).map(|(cost, flow)| cost.at(*flow)).collect()
    }

    /// What all vehicles pay together.
    pub fn total_cost(&self, flows: &[f64]) -> f64 {
        self.costs
            .iter()
            .zip(flows)
            .filter(|(_, flow)| **flow > 0.0)
            .map(|(cost, flow)| flow * cost.at(*flow))
            .sum()
    }

    /// Beckmann's objective, which Wardrop's equilibrium minimises.
    pub fn objective(&self, flows: &[f64]) -> f64 {
        self.costs.iter().zip(flows).map(|(cost, flow)| cost.integral(*flow)).sum()
    }

    /// Dijkstra's algorithm, backwards from `destination`.
    pub fn tree(&self, destination: NodeId, link_costs: &[f64]) -> Tree {
        let nodes = self.network.node_count();
        let mut tree = Tree { costs: vec![f64::INFINITY; nodes], first_links: vec![None; nodes] };
        tree.costs[destination.index()] = 0.0;
        // The bits of numbers that are not negative sort as the numbers do.
        let mut frontier = BinaryHeap::from([Reverse((0, destination))]);
        while let Some(Reverse((bits, node))) = frontier.pop() {
            let cost = f64::from_bits(bits);
            if cost > tree.costs[node.index()]
                || (node != destination && !self.passable[node.index()])
            {
                continue;
            }
            for &link in self.network.incoming(node) {
                let (tail, through) =
                    (self.network.links()[link.index()].tail, cost + link_costs[link.index()]);
                if through < tree.costs[tail.index()] {
                    (tree.costs[tail.index()], tree.first_links[tail.index()]) =
                        (through, Some(link));
                    frontier.push(Reverse((through.to_bits(), tail)));
                }
            }
        }
        tree
    }

    pub fn route(&self, tree: &Tree, origin: NodeId) -> Vec<LinkId> {
        let onward =
            |link: &LinkId| tree.first_links[self.network.links()[link.index()].head.index()];
        std::iter::successors(tree.first_links[origin.index()], onward).collect()
    }
}
