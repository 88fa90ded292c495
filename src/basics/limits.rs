//! The stated limits on input. Each lies well above real use, and is checked before any work.

use crate::basics::error::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    what: &'static str,
    pub most: u64,
}

impl Limit {
    const fn new(what: &'static str, most: u64) -> Self {
        Self { what, most }
    }

    pub fn admit(self, count: u64) -> Result<()> {
        let Self { what, most } = self;
        if count > most {
            return Err(Error::input(format!("too many {what}: {count}, and the limit is {most}")));
        }
        Ok(())
    }
}

pub(crate) const SCENARIO_BYTES: u64 = 8 << 20;
pub(crate) const RECORD_BYTES: u64 = 4 << 30;
pub(crate) const NESTING: usize = 64;
pub(crate) const BRACKETS: usize = 200_000;
pub(crate) const STATES: Limit = Limit::new("states", 2_000_000);
pub(crate) const PAIRS: Limit = Limit::new("state-action pairs", 20_000_000);
pub(crate) const TRANSITIONS: Limit = Limit::new("transitions", 60_000_000);
pub(crate) const CUSTOM_ACTIONS: Limit = Limit::new("actions", 100_000);
pub(crate) const CUSTOM_PAIRS: Limit = Limit::new("state-action pairs", 1_000_000);
pub(crate) const CUSTOM_TRANSITIONS: Limit = Limit::new("transitions", 2_000_000);
pub(crate) const FORMULA_BYTES: Limit = Limit::new("bytes in a formula", 100_000);
pub(crate) const FORMULA_NESTING: Limit = Limit::new("levels of nesting in a formula", 100);
pub(crate) const FORMULA_HEIGHT: Limit = Limit::new("operations on top of each other", 200);
pub(crate) const FORMULA_SYMBOLS: Limit =
    Limit::new("symbols in the formulas, with parameters written out", 800_000);
pub(crate) const FORMULA_WORK: Limit = Limit::new("steps to work out the formulas", 50_000_000);
pub(crate) const FORMULA_TERMS: Limit = Limit::new("terms that read the population", 3_000_000);
pub(crate) const VEHICLES: Limit = Limit::new("vehicles", 100_000_000);
pub(crate) const ITERATIONS: Limit = Limit::new("iterations", 100_000_000);
pub(crate) const STEPS: Limit = Limit::new("steps in an iteration", 100_000_000_000);
pub(crate) const TICKS: Limit = Limit::new("ticks", 100_000_000_000);
pub(crate) const THREADS: Limit = Limit::new("threads", 1024);
pub(crate) const LEARNERS: Limit = Limit::new("learners in a group", 10_000_000);
pub(crate) const PLAYER_ACTIONS: Limit = Limit::new("actions in a state for an actor-critic", 4096);
pub(crate) const ROUTES: Limit = Limit::new("routes to choose from", 100);
pub(crate) const CLASSES: Limit = Limit::new("classes", 32);
pub(crate) const DAYS_OF_CHANGE: Limit = Limit::new("days on which links change", 100);
pub(crate) const RIVALS: Limit = Limit::new("rivals", 32);
pub(crate) const NAME: Limit = Limit::new("bytes in a name", 1000);

pub(crate) const HORIZON: Limit = Limit::new("times after the first", 10_000);
pub(crate) const POPULATIONS: Limit = Limit::new("populations", 32);
pub(crate) const LAYERED_STATES: Limit =
    Limit::new("states, counted for each time and population", STATES.most);
pub(crate) const LAYERED_PAIRS: Limit =
    Limit::new("state-action pairs, counted for each time and population", 5_000_000);
pub(crate) const LAYERED_TRANSITIONS: Limit =
    Limit::new("transitions, counted for each time and population", 30_000_000);
