//! Where a tape finds the shares that formulas read.

/// The slots hold `mu` by state, `nu` by action, `nu` by state and action, and `mu_of` by population
/// and state. A game has none of a kind that it does not read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Inputs {
    pub states: usize,
    pub actions: usize,
    pub has_pairs: bool,
    pub populations: usize,
}

impl Inputs {
    pub fn of_action(self, action: usize) -> usize {
        self.states + action
    }

    pub fn of_pair(self, state: usize, action: usize) -> usize {
        self.states + self.actions * (1 + state) + action
    }

    pub fn of_population(self, population: usize, state: usize) -> usize {
        self.of_pair(if self.has_pairs { self.states } else { 0 }, 0)
            + population * self.states
            + state
    }

    pub fn count(self) -> usize {
        self.of_population(self.populations, 0)
    }
}
