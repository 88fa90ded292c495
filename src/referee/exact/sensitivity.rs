//! How rewards and transitions change with the mass of each state, by central differences.
//!
//! States that no state reads together are nudged at once, so a game with local effects needs a
//! few evaluations however large it is.

use super::linear::difference;
use crate::basics::space::StateId;
use crate::game::Model;

/// Beyond this many groups the Jacobian is too dense to be worth forming.
const MOST_GROUPS: usize = 600;
/// A kernel that reads the population has one for each group and transition. These take 160 MB.
const MOST_KERNEL_DERIVATIVES: usize = 20_000_000;

/// Who reads whom, and the groups of states that can be nudged together.
pub(super) struct Coupling {
    reads: Vec<Vec<StateId>>,
    group_of: Vec<usize>,
    groups: usize,
}

impl Coupling {
    pub fn of(model: &Model) -> Option<Self> {
        let count = model.state_count();
        let mut reads = Vec::with_capacity(count);
        let mut readers = vec![Vec::new(); count];
        for state in model.space.states() {
            let mut read =
                model.game.reads(state).unwrap_or_else(|| model.space.states().collect());
            read.sort_unstable();
            read.dedup();
            if read.len() > MOST_GROUPS {
                return None;
            }
            read.iter().for_each(|source| readers[source.index()].push(state.index()));
            reads.push(read);
        }
        let mut group_of: Vec<usize> = Vec::with_capacity(count);
        let mut barred_for = [usize::MAX; MOST_GROUPS];
        for (state, readers) in readers.iter().enumerate() {
            let companions = readers.iter().flat_map(|&reader| &reads[reader]);
            for &group in companions.filter_map(|other| group_of.get(other.index())) {
                barred_for[group] = state;
            }
            group_of.push(barred_for.iter().position(|&barred| barred != state)?);
        }
        let groups = group_of.iter().max().map_or(0, |last| last + 1);
        let derivatives =
            if model.game.motion_reads_population() { groups * model.successors.len() } else { 0 };
        (derivatives <= MOST_KERNEL_DERIVATIVES).then_some(Self { reads, group_of, groups })
    }

    pub fn reads(&self, state: StateId) -> &[StateId] {
        &self.reads[state.index()]
    }

    pub fn differentiate(&self, model: &Model, population: &[f64]) -> Sensitivity<'_> {
        // A relative nudge suits a logarithm of a small mass as well as a polynomial.
        let nudged =
            |mass: f64, direction: f64| (mass + direction * (1e-4 * mass + 1e-13)).max(0.0);
        let mut sensitivity = Sensitivity {
            group_of: &self.group_of,
            widths: population.iter().map(|&mass| nudged(mass, 1.0) - nudged(mass, -1.0)).collect(),
            rewards: Vec::new(),
            kernels: Vec::new(),
        };
        for group in 0..self.groups {
            let [above, below] = [1.0, -1.0].map(|direction| {
                let members = population.iter().zip(&self.group_of);
                let shift =
                    |(&mass, &own)| if own == group { nudged(mass, direction) } else { mass };
                members.map(shift).collect::<Vec<f64>>()
            });
            sensitivity.rewards.push(difference(&model.rewards(&above), &model.rewards(&below)));
            if model.game.motion_reads_population() {
                sensitivity.kernels.push(difference(&model.kernel(&above), &model.kernel(&below)));
            }
        }
        sensitivity
    }
}

/// Derivatives by the mass of a `source` that the pair's state reads.
pub(super) struct Sensitivity<'a> {
    group_of: &'a [usize],
    widths: Vec<f64>,
    rewards: Vec<Vec<f64>>,
    kernels: Vec<Vec<f64>>,
}

impl Sensitivity<'_> {
    pub fn reward(&self, pair: usize, source: StateId) -> f64 {
        self.rewards[self.group_of[source.index()]][pair] / self.widths[source.index()]
    }

    pub fn transition(&self, step: usize, source: StateId) -> f64 {
        let changes = self.kernels.get(self.group_of[source.index()]);
        changes.map_or(0.0, |changes| changes[step] / self.widths[source.index()])
    }
}
