//! The referee of any discounted game.

use super::checks::PolicyIsSound;
use super::checks::usual_criteria;
use super::criterion::Criterion;
use super::exact::Guess;
use super::exact::{Equilibrium, Problem, distance};
use super::role::Referee;

pub(crate) struct GeneralReferee;

impl Referee for GeneralReferee {
    fn solve(&self, problem: &Problem<'_>, guess: Option<&[f64]>) -> Equilibrium {
        let Some(population) = guess else { return problem.solve() };
        problem.nearest(Guess {
            population,
            policy: &problem.policy_against(population),
            crowd: population,
        })
    }

    fn nearest(&self, problem: &Problem<'_>, guess: Guess<'_>) -> Equilibrium {
        problem.nearest(guess)
    }

    fn measure(&self, problem: &Problem<'_>, population: &[f64]) -> Equilibrium {
        problem.measure(population)
    }

    fn distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        distance(masses, other)
    }

    fn criteria(&self) -> Vec<Box<dyn Criterion>> {
        let mut criteria = usual_criteria();
        criteria.push(Box::new(PolicyIsSound));
        criteria
    }

    fn bytes_per_state(&self) -> f64 {
        6000.0
    }
}
