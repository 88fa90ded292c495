//! What the benchmarks drive. It is no part of the public interface.

use crate::error::Result;
use crate::scenario::Scenario;
use crate::world::{Detail, Instructions, Phase, Simulation};

pub struct Bench(Simulation);

impl Bench {
    /// `instructions` is one of [`Self::instruction_sets`].
    pub fn new(scenario: &Scenario, threads: usize, instructions: &str, films: bool) -> Self {
        let mut simulation = Simulation::new(
            &scenario.setup,
            if films { Detail::Full } else { Detail::Lean },
            threads,
        );
        let chosen = Instructions::available().into_iter().find(|set| set.name() == instructions);
        simulation.use_instructions(chosen.unwrap_or_else(Instructions::best));
        Self(simulation)
    }

    /// Slowest first.
    pub fn instruction_sets() -> Vec<&'static str> {
        Instructions::available().into_iter().map(Instructions::name).collect()
    }

    pub fn is_training(&self) -> bool {
        self.0.clock().phase == Phase::Training
    }

    /// Runs the whole schedule until `count` more ticks have ended.
    pub fn ticks(&mut self, count: u64) -> Result<()> {
        let end = self.0.clock().tick + count;
        while self.0.clock().tick < end {
            self.0.advance()?;
        }
        Ok(())
    }
}
