//! What the benchmarks drive. It is no part of the public interface.

use crate::basics::error::Result;
use crate::referee::Detail;
use crate::scenario::Scenario;
use crate::sim::{Phase, SimdLevel, Simulation};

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
