//! A network with its costs.

use std::sync::Arc;

use super::costs::{LinkCost, Weights, link_costs};
use super::streets::Streets;
use crate::basics::error::{Error, Result};
use crate::basics::figure::Figure;
use crate::network::Network;

#[derive(Debug)]
pub(crate) struct Roads {
    pub network: Network,
    /// These two are by link.
    pub names: Vec<String>,
    pub costs: Vec<LinkCost>,
    pub streets: Arc<Streets>,
    pub(super) notes: Vec<String>,
}

impl Roads {
    pub fn new(network: Network, weights: Weights) -> Result<Self> {
        let names = network.link_names();
        let (costs, notes) = link_costs(&network, &names, weights)?;
        let streets = Arc::new(Streets::new(&network, |link| costs[link.index()].is_open()));
        Ok(Self { notes: [network.notes(), &notes].concat(), network, names, costs, streets })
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

    /// Refuses flows whose cost is beyond reckoning with.
    pub fn ensure_affordable(&self, flows: &[f64]) -> Result<()> {
        let overflows = |&link: &usize| {
            flows[link] > 0.0 && self.costs[link].at(flows[link]) >= super::search::DEAREST
        };
        let Some(link) = (0..flows.len()).find(overflows) else { return Ok(()) };
        let (name, flow) = (&self.names[link], Figure(flows[link]));
        Err(Error::input(format!("the cost of link {name} overflows at its flow of {flow}"))
            .with_help("check its capacity and its power, and the unit of the demand"))
    }
}
