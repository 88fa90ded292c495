//! What it takes to referee a kind of game.

use super::criterion::Criterion;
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

    /// Link flows from masses by state, for a game that has them.
    fn flows(&self, _model: &Model, _masses: Populations<'_>) -> Option<Flows> {
        None
    }

    fn remedies(&self) -> Remedies {
        Remedies::default()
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

/// Advice that holds for one kind of game, and replaces the general advice.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Remedies {
    /// In place of a softer policy.
    pub softening: Option<&'static str>,
    /// For a miss by any policy but a greedy one.
    pub not_greedy: Option<&'static str>,
    /// For a miss by an estimate that has come to rest.
    pub at_rest: Option<&'static str>,
}
