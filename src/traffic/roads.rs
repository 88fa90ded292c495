//! A network with its classes of vehicles and its costs.
//!
//! Each class drives its own copy of the network, with its own closed links, turns and weights, so that
//! routes and searches need know nothing of classes. The copies of one *row*, a link of the network's
//! file, share their delay. It depends on their *load*: the sum of their flows in car units.

use std::ops::Range;
use std::sync::Arc;

use super::costs::{LinkCost, Weights, link_costs};
use super::search::DEAREST;
use super::streets::Streets;
use crate::basics::error::{Error, Result};
use crate::basics::figure::Figure;
use crate::network::{Network, NodeId};

/// A game with no classes has one, with no name.
#[derive(Clone, Debug)]
pub(crate) struct Class {
    pub name: String,
    pub car_units: f64,
    /// Whether its vehicles minimise the cost of all of them together.
    pub is_fleet: bool,
    pub weights: Weights,
    /// Those of its copy. The links begin with the rows.
    pub links: Range<usize>,
    pub nodes: Range<usize>,
}

/// What becomes of the delay that a vehicle causes all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Externality {
    Ignored,
    /// It is charged as a toll.
    Tolled,
    /// Vehicles heed it and pay nothing, which gives the system optimum.
    Heeded,
}

/// A link at given flows, for one vehicle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Price {
    pub time: f64,
    /// The fixed one in its own unit, and the marginal one in time.
    pub toll: f64,
    /// The time and the weighted toll and length.
    pub paid: f64,
    /// What routes are chosen by: that, and any delay to others that the vehicle heeds.
    pub weighed: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Roads {
    pub network: Network,
    /// These two are by link.
    pub names: Vec<String>,
    pub costs: Vec<LinkCost>,
    pub streets: Arc<Streets>,
    pub classes: Vec<Class>,
    pub externality: Externality,
    pub(super) notes: Vec<String>,
}

impl Roads {
    pub fn new(network: Network, classes: Vec<Class>, externality: Externality) -> Result<Self> {
        let names = network.link_names();
        let (costs, notes) = link_costs(
            &network,
            &names,
            classes.iter().map(|class| (class.links.clone(), class.weights)),
        )?;
        let streets = Arc::new(Streets::new(&network, |link| costs[link.index()].is_open()));
        Ok(Self {
            notes: [network.notes(), &notes].concat(),
            network,
            names,
            costs,
            streets,
            classes,
            externality,
        })
    }

    pub fn has_classes(&self) -> bool {
        !self.classes[0].name.is_empty()
    }

    /// Whether each link costs just its own BPR function.
    #[inline]
    pub fn is_plain(&self) -> bool {
        !self.has_classes() && self.externality == Externality::Ignored
    }

    #[inline]
    pub fn class_of(&self, link: usize) -> &Class {
        &self.classes[self.classes.partition_point(|class| class.links.end <= link)]
    }

    /// The number of the class in whose copy it lies.
    pub fn class_at(&self, node: NodeId) -> usize {
        self.classes.partition_point(|class| class.nodes.end <= node.index())
    }

    /// `None` for a virtual link.
    #[inline]
    pub fn row_of(&self, link: usize) -> Option<usize> {
        Some(link - self.class_of(link).links.start)
            .filter(|row| *row < self.network.own_link_count())
    }

    /// Each class with its copy of `row`.
    #[inline]
    pub fn copies(&self, row: usize) -> impl Iterator<Item = (&Class, usize)> + Clone {
        self.classes.iter().map(move |class| (class, class.links.start + row))
    }

    /// By row, from flows by link.
    pub fn loads(&self, flows: &[f64]) -> Vec<f64> {
        let load = |row| self.copies(row).map(|(class, link)| class.car_units * flows[link]).sum();
        (0..self.network.own_link_count()).map(load).collect()
    }

    /// The load on `link`, and the vehicles whose delay one of its vehicles heeds.
    #[inline]
    fn company(&self, link: usize, flow_of: impl Fn(usize) -> f64) -> [f64; 2] {
        let copies = self.row_of(link).into_iter().flat_map(|row| self.copies(row));
        let [load, vehicles] = copies.fold([0.0; 2], |[load, vehicles], (class, copy)| {
            let flow = flow_of(copy).max(0.0);
            [load + class.car_units * flow, vehicles + flow]
        });
        match self.externality {
            Externality::Ignored if self.class_of(link).is_fleet => [load, flow_of(link).max(0.0)],
            Externality::Ignored => [load, 0.0],
            Externality::Tolled | Externality::Heeded => [load, vehicles],
        }
    }

    /// `flow_of` gives the flow on any link.
    #[inline]
    pub(super) fn price(&self, link: usize, flow_of: impl Fn(usize) -> f64) -> Price {
        let (cost, [load, heeded]) = (self.costs[link], self.company(link, flow_of));
        let delay = cost.rise(load);
        // The slope of a power is that power times its value over the load.
        let caused = match heeded > 0.0 && load > 0.0 {
            true => cost.power() * delay * (self.class_of(link).car_units * heeded / load),
            false => 0.0,
        };
        let toll = if self.externality == Externality::Tolled { caused } else { 0.0 };
        let own = cost.base() + delay;
        Price {
            time: cost.time + delay,
            toll: cost.toll + toll,
            paid: own + toll,
            weighed: own + caused,
        }
    }

    /// What routes are chosen by.
    #[inline]
    pub fn cost_of(&self, link: usize, flow_of: impl Fn(usize) -> f64) -> f64 {
        if self.is_plain() {
            self.costs[link].at(flow_of(link))
        } else {
            self.price(link, flow_of).weighed
        }
    }

    /// The derivative of that by the link's own flow.
    pub fn slope(&self, link: usize, flows: &[f64]) -> f64 {
        let cost = self.costs[link];
        if self.is_plain() {
            return cost.slope(flows[link]);
        }
        let (class, [load, heeded]) = (self.class_of(link), self.company(link, |link| flows[link]));
        let heeds = class.is_fleet || self.externality != Externality::Ignored;
        let share = if load > 0.0 { class.car_units * heeded / load } else { 1.0 };
        let factor = if heeds { (2.0 + (cost.power() - 1.0) * share).max(1.0) } else { 1.0 };
        factor * class.car_units * cost.slope(load)
    }

    /// By link, as are the flows.
    pub fn costs_at(&self, flows: &[f64]) -> Vec<f64> {
        (0..self.costs.len()).map(|link| self.cost_of(link, |other| flows[other])).collect()
    }

    pub(super) fn prices_at(&self, flows: &[f64]) -> Vec<Price> {
        (0..self.costs.len()).map(|link| self.price(link, |other| flows[other])).collect()
    }

    /// The sum over all vehicles of one part of the price.
    pub(super) fn total(&self, flows: &[f64], part: impl Fn(Price) -> f64) -> f64 {
        let used = flows.iter().enumerate().filter(|(_, flow)| **flow > 0.0);
        used.map(|(link, flow)| flow * part(self.price(link, |other| flows[other]))).sum()
    }

    /// What the equilibrium minimises: Beckmann's objective, or the total cost where delays to others
    /// count. Classes need have none.
    pub fn objective(&self, flows: &[f64]) -> f64 {
        let term = |(cost, flow): (&LinkCost, &f64)| match self.externality {
            Externality::Ignored => cost.integral(*flow),
            _ if *flow > 0.0 => flow * cost.at(*flow),
            _ => 0.0,
        };
        if self.has_classes() { f64::NAN } else { self.costs.iter().zip(flows).map(term).sum() }
    }

    /// Refuses flows whose cost is beyond reckoning with.
    pub fn ensure_affordable(&self, flows: &[f64]) -> Result<()> {
        let costs = self.costs_at(flows);
        let overflows = |&link: &usize| flows[link] > 0.0 && costs[link] >= DEAREST;
        let Some(link) = (0..flows.len()).find(overflows) else { return Ok(()) };
        let (name, flow) = (&self.names[link], Figure(flows[link]));
        Err(Error::input(format!("the cost of link {name} overflows at its flow of {flow}"))
            .with_help("check its capacity and its power, and the unit of the demand"))
    }
}
