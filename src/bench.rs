//! What the benchmarks drive. It is no part of the public interface.

use crate::basics::error::Result;
use crate::network::NodeId;
use crate::referee::Detail;
use crate::scenario::Scenario;
use crate::sim::{Phase, SimdLevel, Simulation};
use crate::traffic::cheapest_total;

pub struct Bench(Simulation);

impl Bench {
    /// `instructions` is one of [`Self::instruction_sets`].
    pub fn new(scenario: &Scenario, threads: usize, instructions: &str, films: bool) -> Self {
        let mut simulation = Simulation::of(
            &scenario.setup,
            if films { Detail::Full } else { Detail::Lean },
            threads,
        );
        let chosen = SimdLevel::available().into_iter().find(|set| set.name() == instructions);
        simulation.world_mut().insert_resource(chosen.unwrap_or_else(SimdLevel::best));
        Self(simulation)
    }

    /// Slowest first.
    pub fn instruction_sets() -> Vec<&'static str> {
        SimdLevel::available().into_iter().map(SimdLevel::name).collect()
    }

    pub fn is_training(&self) -> bool {
        self.0.clock().phase == Phase::Training
    }

    /// Runs the whole schedule until `count` more ticks have ended.
    pub fn ticks(&mut self, count: u64) -> Result<()> {
        let end = self.0.clock().tick + count;
        self.0.run_until(|simulation| Ok(simulation.clock().tick >= end))
    }
}

/// A Traffic game as plain numbers, for another search to be timed on.
pub struct City {
    /// Each with its tail, its head and its cost.
    pub links: Vec<(usize, usize, f64)>,
    /// By node: whether a route may pass through it.
    pub passable: Vec<bool>,
    /// Each with its origin, its destination and its volume, in order of destination.
    pub trips: Vec<(usize, usize, f64)>,
}

impl City {
    /// On empty roads. `None` for another game.
    pub fn of(scenario: &Scenario) -> Option<Self> {
        let traffic = scenario.traffic.as_ref()?;
        let (network, costs) = (&traffic.roads.network, &traffic.roads.costs);
        let links = network.links().iter().zip(costs);
        let (nodes, trips) = ((0..network.node_count()).map(NodeId::new), traffic.trips.iter());
        Some(Self {
            links: links
                .map(|(at, cost)| (at.tail.index(), at.head.index(), cost.at(0.0)))
                .collect(),
            passable: nodes.map(|node| network.allows_through(node)).collect(),
            trips: trips
                .map(|one| (one.origin.index(), one.destination.index(), one.volume))
                .collect(),
        })
    }

    /// What all trips pay on empty roads, by this crate's search on one thread.
    pub fn cheapest_total(scenario: &Scenario) -> Option<f64> {
        let traffic = scenario.traffic.as_ref()?;
        Some(cheapest_total(traffic, &vec![0.0; traffic.roads.costs.len()]))
    }
}
