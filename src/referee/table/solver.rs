//! What differs between the games that have one table of states: how they are solved and compared.

use crate::basics::policy::Backup;
use crate::game::Model;
use crate::referee::exact::{Equilibrium, Guess, Problem, distance};
use crate::results::Flows;

/// The defaults are those of any discounted game.
pub(crate) trait TableSolver: Send + Sync {
    /// The backup of the equilibrium that a learner with the backup `own` is judged against.
    fn backup(&self, own: Backup) -> Backup {
        own
    }

    /// An equilibrium, near `guess` if there is one; or the best attempt if none was found.
    fn solve(&self, problem: &Problem<'_>, guess: Option<&[f64]>) -> Equilibrium {
        let Some(population) = guess else { return problem.solve() };
        problem.nearest(Guess {
            population,
            policy: &problem.policy_against(population),
            crowd: population,
        })
    }

    /// The equilibrium to compare a learner or a policy with.
    fn nearest(&self, problem: &Problem<'_>, guess: Guess<'_>) -> Equilibrium {
        problem.nearest(guess)
    }

    /// How far `population` is from being an equilibrium.
    fn measure(&self, problem: &Problem<'_>, population: &[f64]) -> Equilibrium {
        problem.measure(population)
    }

    /// Between two lists of masses by map position.
    fn distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        distance(masses, other)
    }

    /// The share of all cost that the best routes would save, for a game that has flows.
    fn relative_gap(&self, _: &Model, _masses: &[f64]) -> Option<f64> {
        None
    }

    /// Link flows from masses by state, for a game that has them.
    fn flows(&self, _: &Model, _: Populations<'_>) -> Option<Flows> {
        None
    }

    /// The memory that it takes for each state, erring on the high side.
    fn bytes_per_state(&self) -> f64 {
        6000.0
    }
}

pub(crate) struct DiscountedSolver;

impl TableSolver for DiscountedSolver {}

/// A population, with those to show beside it.
#[derive(Clone, Copy)]
pub(crate) struct Populations<'a> {
    pub own: &'a [f64],
    pub crowd: Option<&'a [f64]>,
    pub equilibrium: Option<&'a [f64]>,
}
