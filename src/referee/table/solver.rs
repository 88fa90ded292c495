//! What differs between the games that have one table of states: how they are solved and compared.

use crate::basics::policy::Backup;
use crate::game::Model;
use crate::referee::exact::{Equilibrium, Guess, Problem, distance};
use crate::results::Flows;

/// The defaults are Newton's method, for any discounted game.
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

    /// The same from a short search around `guess` alone.
    fn nearby(&self, problem: &Problem<'_>, guess: Guess<'_>) -> Equilibrium {
        problem.nearby(guess)
    }

    /// The equilibria that far starts lead to, which may repeat `known`. `None` if the game is too
    /// large to search.
    fn others(&self, problem: &Problem<'_>, known: &Equilibrium) -> Option<Vec<Equilibrium>> {
        problem.others(known)
    }

    /// From a soft equilibrium to the Nash equilibrium that it turns into, or else to one near it.
    fn distance_to_nash(&self, problem: &Problem<'_>, soft: &Equilibrium) -> Option<f64> {
        problem.distance_to_nash(soft)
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

    /// The memory that it takes beyond the game's own tables, erring on the high side.
    ///
    /// The factors of a grid's matrix take about 750·log₂(states) bytes a state. Where moves reach far,
    /// a block of them is dense, and about as wide as the game is.
    fn bytes(&self, model: &Model) -> f64 {
        let states = model.state_count() as f64;
        let block = states.min(2.0 * model.width() as f64);
        1000.0 * states.log2().max(6.0) * states + (100.0 * block * block).min(2e9)
    }
}

/// A population, with those to show beside it.
#[derive(Clone, Copy)]
pub(crate) struct Populations<'a> {
    pub own: &'a [f64],
    pub crowd: Option<&'a [f64]>,
    pub equilibrium: Option<&'a [f64]>,
}
