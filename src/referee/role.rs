//! What it takes to referee a kind of game.

use super::criterion::Criterion;
use super::exact::Guess;
use super::exact::{Equilibrium, Problem};
use crate::basics::policy::Backup;
use crate::game::Model;
use crate::results::Flows;

pub(crate) trait Referee: Send + Sync {
    /// The backup of the equilibrium that a learner with the backup `own` is judged against.
    fn backup(&self, own: Backup) -> Backup {
        own
    }

    /// An equilibrium, near `guess` if there is one; or the best attempt if none was found.
    fn solve(&self, problem: &Problem<'_>, guess: Option<&[f64]>) -> Equilibrium;

    /// The equilibrium to compare a learner or a policy with.
    fn nearest(&self, problem: &Problem<'_>, guess: Guess<'_>) -> Equilibrium {
        self.solve(problem, Some(guess.population))
    }

    /// How far `population` is from being an equilibrium.
    fn measure(&self, problem: &Problem<'_>, population: &[f64]) -> Equilibrium;

    /// Between two lists of masses by map position.
    fn distance(&self, masses: &[f64], other: &[f64]) -> f64;

    /// The same, from masses by state.
    fn state_distance(&self, model: &Model, masses: &[f64], other: &[f64]) -> f64 {
        self.distance(&model.by_map_position(masses), &model.by_map_position(other))
    }

    /// The checks that make the verdict.
    fn criteria(&self) -> Vec<Box<dyn Criterion>>;

    fn has_flows(&self) -> bool {
        false
    }

    /// The share of all cost that the best routes would save, for a game that has flows.
    fn relative_gap(&self, _model: &Model, _masses: &[f64]) -> Option<f64> {
        None
    }

    /// Link flows from masses by state, for a game that has them.
    fn flows(&self, _model: &Model, _masses: Populations<'_>) -> Option<Flows> {
        None
    }

    /// The memory that its solver takes for each state, erring on the high side.
    fn bytes_per_state(&self) -> f64;
}

/// A population, with those to show beside it.
#[derive(Clone, Copy)]
pub(crate) struct Populations<'a> {
    pub own: &'a [f64],
    pub crowd: Option<&'a [f64]>,
    pub equilibrium: Option<&'a [f64]>,
}
