//! The referee of any discounted game.

use super::checks::usual_criteria;
use super::criterion::Criterion;
use super::exact::{Equilibrium, Problem, distance};
use super::role::Referee;

pub(crate) struct GeneralReferee;

impl Referee for GeneralReferee {
    fn solve(&self, problem: &Problem<'_>, guess: Option<&[f64]>) -> Equilibrium {
        guess.map_or_else(|| problem.solve(), |guess| problem.solve_near(guess))
    }

    fn measure(&self, problem: &Problem<'_>, population: &[f64]) -> Equilibrium {
        problem.measure(population)
    }

    fn distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        distance(masses, other)
    }

    fn criteria(&self) -> Vec<Box<dyn Criterion>> {
        usual_criteria()
    }

    fn bytes_per_state(&self) -> f64 {
        6000.0
    }
}
