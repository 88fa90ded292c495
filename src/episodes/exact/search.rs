//! Finds an equilibrium, or the one nearest to a policy. Whichever way found it, its residual is measured
//! afresh.

use std::cmp::Ordering;

use super::distance::Metric;
use super::measure::Attempt;
use super::responding::Response;
use super::solver::{Solver, better};
use crate::basics::error::Result;
use crate::basics::policy::uniform_policy;
use crate::referee::exact::blend;

/// `solve` goes on to this share of the tolerance while that is cheap.
const POLISH: f64 = 1e-4;
const RESTARTS: u64 = 8;
/// The first lengths of implicit steps. Long ones reach an equilibrium that short ones would leave, and
/// the other way round.
const SHORT: f64 = 0.3;
const LONG: f64 = 30.0;

/// One way to look for an equilibrium from a policy.
#[derive(Clone, Copy)]
enum Way {
    Descend(f64),
    Respond(Response),
    Sharpen,
    /// From the sharp equilibrium.
    Soften,
}

const FROM_AFAR: [Way; 6] = [
    Way::Descend(SHORT),
    Way::Respond(Response::Projected(0.5)),
    Way::Sharpen,
    Way::Soften,
    Way::Respond(Response::Damped(0.25)),
    Way::Respond(Response::Damped(0.03)),
];
const FROM_NEARBY: [Way; 3] =
    [Way::Descend(LONG), Way::Descend(SHORT), Way::Respond(Response::Projected(0.1))];

impl Solver<'_> {
    pub fn solve(&self) -> Result<Attempt> {
        self.solve_to(POLISH)
    }

    /// `goal` is the share of the tolerance to end at.
    pub fn solve_to(&self, goal: f64) -> Result<Attempt> {
        let (problem, even) = (&self.problem, uniform_policy(&self.problem.model.space));
        let restarts = RESTARTS.min(1_000_000 / problem.model.transition_count.max(1) as u64);
        let uneven =
            (0..restarts).map(|number| (Way::Descend(SHORT), problem.uneven_policy(number)));
        let mut best = self.measure(even.clone())?;
        for (way, chances) in FROM_AFAR.into_iter().map(|way| (way, even.clone())).chain(uneven) {
            best = better(best, self.follow(way, chances, goal)?);
            if best.converged() || !problem.watch.goes_on(format_args!("trying another method")) {
                break;
            }
        }
        Ok(best)
    }

    /// The equilibrium to compare `policy` with, whose crowd is taken to have `flows`. The search ends at
    /// one that is `near_enough`, and turns to the one found `from_afar` if it finds none.
    pub fn nearest(
        &self,
        policy: &[f64],
        flows: &[f64],
        near_enough: f64,
        from_afar: &dyn Fn() -> Result<Attempt>,
    ) -> Result<Attempt> {
        let best = self.nearby(policy, flows, near_enough)?;
        Ok(if best.converged() { best } else { better(best, from_afar()?) })
    }

    /// The same, of those that `policy` leads to directly.
    pub fn nearby(&self, policy: &[f64], flows: &[f64], near_enough: f64) -> Result<Attempt> {
        let problem = &self.problem;
        let metric = Metric(problem.model);
        let distance = |found: &Attempt| match found.converged() {
            true => metric.distance(&metric.shares(flows), &metric.shares(&found.course.flows)),
            false => f64::INFINITY,
        };
        let own = self.without_random_choices(policy);
        let begun = blend(&own, &uniform_policy(&problem.model.space), 1e-5);
        let mut best = self.measure(own)?;
        for way in FROM_NEARBY {
            // Once an equilibrium is known, only the implicit steps are likely to find a nearer one.
            if distance(&best) <= near_enough || best.converged() && !matches!(way, Way::Descend(_))
            {
                break;
            }
            let found = self.follow(way, begun.clone(), 1.0)?;
            best = match distance(&found).total_cmp(&distance(&best)) {
                Ordering::Less => found,
                Ordering::Equal => better(best, found),
                Ordering::Greater => best,
            };
        }
        Ok(best)
    }

    pub fn descend_from(&self, chances: Vec<f64>) -> Result<Attempt> {
        self.descend(chances, SHORT, 1.0)
    }

    fn follow(&self, way: Way, chances: Vec<f64>, goal: f64) -> Result<Attempt> {
        match way {
            Way::Descend(length) => self.descend(chances, length, goal),
            Way::Sharpen => self.sharpen(chances, goal),
            Way::Soften if self.problem.operator.is_sharp() => self.measure(chances),
            Way::Soften => {
                let sharp = self.softened(f64::INFINITY).solve()?;
                self.descend(blend(&sharp.chances, &chances, 1e-3), LONG, goal)
            }
            Way::Respond(response) => {
                let rough = self.respond(chances, response)?;
                let polished = self.descend(rough.chances.clone(), LONG, goal)?;
                Ok(better(rough, polished))
            }
        }
    }

    /// Follows the soft equilibrium as its policy is sharpened.
    fn sharpen(&self, mut chances: Vec<f64>, goal: f64) -> Result<Attempt> {
        let (mut sharpness, last) = (0.3 / self.choice, self.problem.operator.inverse_temperature);
        while sharpness < last.min(1e4 / self.choice) {
            let found = self.softened(sharpness).descend(
                chances.clone(),
                100.0 * sharpness * self.choice,
                1e3,
            )?;
            if found.residual > 1e-3 {
                break;
            }
            chances = found.chances;
            sharpness *= 1.6;
        }
        self.descend(chances, sharpness * self.choice, goal)
    }
}
