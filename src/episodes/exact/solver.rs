//! Measures how far a policy is from an equilibrium, and descends to one by implicit steps.

use super::forward::Course;
use super::measure::Attempt;
use super::problem::Problem;
use super::stepping::Point;
use crate::basics::error::Result;
use crate::basics::figure::Figure;
use crate::basics::policy::{Backup, Operator, uniform_policy};
use crate::basics::random::normalise;
use crate::basics::space::StateId;
use crate::referee::exact::{FORGIVEN_MISS, Target, Yardstick, blend, greedy_backup};

const SHARP_TOLERANCE: f64 = 1e-6;
const SOFT_TOLERANCE: f64 = 1e-9;
/// One descent ends after so many passes of the game, or so many steps that do not halve its residual.
const MOST_PASSES: usize = 6000;
const PATIENCE: usize = 80;
/// Within the tolerance, it goes on only while it has read fewer transitions than this.
const CHEAP: usize = 20_000_000;

pub(crate) struct Solver<'a> {
    pub problem: Problem<'a>,
    /// The size of a usual choice.
    pub choice: f64,
    rounding: f64,
    /// The error in a value, which a game in single precision has far more of.
    noise: f64,
    /// The residual to stop at, if the user has named one.
    target: Option<f64>,
}

impl<'a> Solver<'a> {
    pub fn new(problem: Problem<'a>) -> Result<Self> {
        let [choice, rounding] = problem.usual_choice()?;
        // The second difference of a smooth function over so short a way is its noise.
        let (middle, toward) = (problem.uneven_policy(0), problem.uneven_policy(1));
        let at = |way: f64| problem.point(blend(&middle, &toward, way), None).map(|point| point.q);
        let (first, second, third) = (at(0.0)?, at(1e-7)?, at(2e-7)?);
        let bends =
            (0..first.len()).map(|pair| (first[pair] - 2.0 * second[pair] + third[pair]).abs());
        let noise = bends.fold(rounding, f64::max);
        Ok(Self { problem, choice, rounding, noise, target: None })
    }

    /// One that is content with the share `gap` of the uniform policy's residual.
    pub fn aiming_at(self, gap: f64) -> Result<Self> {
        let uniform = self.measure(uniform_policy(&self.problem.model.space))?.residual;
        Ok(Self { target: (uniform > self.tolerance()).then_some(gap * uniform), ..self })
    }

    /// Of `policy` among its own `course`.
    pub fn yardstick(&self, policy: &[f64], course: &Course) -> Result<Yardstick> {
        let problem = &self.problem;
        let model = problem.model;
        let is_greedy = problem.operator == Operator::GREEDY;
        let backed_up = match is_greedy || problem.backup == Backup::Max {
            true => {
                let best = Operator::GREEDY
                    .policy(&model.space, &problem.q_of_operator(&course.tables, Operator::GREEDY));
                greedy_backup(&model.space, best, is_greedy.then_some([policy, &course.masses]))
            }
            false => policy.to_vec(),
        };
        // An episode has rows that nobody can be in at their time.
        let least_mass = 1e-6 / course.masses.len() as f64;
        let target = Target {
            space: &model.space,
            layers: model.layers.layer_count(),
            masses: &course.masses,
            policy,
            exploitability: problem.gains(course, policy),
            duration: problem.duration(),
            blur: 1.0 / problem.operator.inverse_temperature,
            resolution: (1e-9 * self.choice)
                .max(8.0 * self.noise)
                .min(1e-4 * self.choice)
                .max(8.0 * self.rounding),
            transitions: model.transition_count,
            reads_actions: model.rules.reads_actions(),
            is_open: &|row: StateId| {
                problem.is_stationary() || course.masses[row.index()] > least_mass
            },
        };
        Yardstick::new(target, &|corner| {
            let Some(pairs) = corner else {
                return Ok(problem.q_of_policy(&course.tables, &backed_up));
            };
            let mut corner = vec![0.0; policy.len()];
            pairs.iter().for_each(|pair| corner[*pair] = 1.0);
            let moved = problem.among(blend(&course.flows, &corner, FORGIVEN_MISS))?;
            Ok(problem.q_of_policy(&moved.tables, &backed_up))
        })
    }

    pub(super) fn softened(&self, inverse_temperature: f64) -> Self {
        let operator = self.problem.operator.at(inverse_temperature);
        Self { problem: Problem { operator, ..self.problem.clone() }, target: None, ..*self }
    }

    /// The same, for a stationary crowd that sets out from these masses.
    pub(super) fn setting_out_from<'b>(&'b self, origin: &'b [f64]) -> Solver<'b> {
        Solver { problem: Problem { origin, ..self.problem.clone() }, ..*self }
    }

    pub(super) fn without_random_choices(&self, policy: &[f64]) -> Vec<f64> {
        let (problem, mut chances) = (&self.problem, policy.to_vec());
        for pairs in (0..problem.model.space.state_count()).map(|row| problem.model.pairs(row)) {
            let floor = problem.operator.epsilon / pairs.len() as f64;
            chances[pairs].iter_mut().for_each(|chance| *chance -= floor);
        }
        if problem.operator.epsilon > 0.0 { problem.scaled(&chances, |_| 1.0) } else { chances }
    }

    /// Steps from `chances` until the residual is the share `goal` of the tolerance. Steps begin at
    /// `length` over a usual choice, and grow as long as they come out as foreseen.
    pub(super) fn descend(&self, chances: Vec<f64>, length: f64, goal: f64) -> Result<Attempt> {
        let (problem, goal) = (&self.problem, self.target.unwrap_or(goal * self.tolerance()));
        if problem.operator.inverse_temperature == 0.0 {
            return self.measure(uniform_policy(&problem.model.space));
        }
        let nudge = (3.0 * (self.noise / self.choice).sqrt()).clamp(1e-7, 1e-2);
        let mut point = problem.point(problem.scaled(&chances, |_| 1.0), None)?;
        let (mut least, mut best) = (self.residual(&point), point.chances.clone());
        let (mut length, mut passes, mut idle, mut milestone) = (length, 0, 0, least);
        while least > goal && passes < MOST_PASSES && length > 1e-9 {
            let is_dear = idle > 4 || passes * problem.model.transition_count > CHEAP;
            if !problem
                .watch
                .goes_on(format_args!("implicit steps, at the residual {}", Figure(least)))
                || idle > PATIENCE
                || is_dear && least <= self.tolerance()
            {
                break;
            }
            let step = problem.step(&point, length / self.choice, nudge)?;
            passes += step.passes;
            idle += 1;
            if step.surprise.is_nan() || step.surprise > 0.7 {
                length /= 4.0;
                continue;
            }
            length = (length * if step.surprise < 0.3 { 3.0 } else { 1.3 }).min(1e12);
            point = step.point;
            let residual = self.residual(&point);
            if residual < least {
                least = residual;
                best.clone_from(&point.chances);
            }
            if residual < milestone / 2.0 {
                milestone = residual;
                idle = 0;
            }
        }
        self.without_traces(self.measure(best)?)
    }

    /// A sharp policy drops the actions that it has all but dropped, unless that makes it worse.
    fn without_traces(&self, found: Attempt) -> Result<Attempt> {
        if !self.problem.operator.is_sharp() {
            return Ok(found);
        }
        let (model, mut chances) = (self.problem.model, found.chances.clone());
        chances.iter_mut().filter(|chance| **chance < 1e-7).for_each(|chance| *chance = 0.0);
        (0..model.space.state_count()).for_each(|row| normalise(&mut chances[model.pairs(row)]));
        // A reward may not be finite in a state that is now empty.
        Ok(match self.measure(chances) {
            Ok(pure) => better(pure, found),
            Err(error) if error.unplaced_field().is_some() => found,
            Err(error) => return Err(error),
        })
    }

    pub(super) fn measure(&self, chances: Vec<f64>) -> Result<Attempt> {
        let point = self.problem.point(chances, None)?;
        let (residual, policy) =
            (self.residual(&point), self.problem.with_random_choices(&point.chances));
        let q = self.judged_values(&point);
        Ok(Attempt {
            chances: point.chances,
            policy,
            course: point.course,
            q,
            residual,
            tolerance: self.tolerance(),
        })
    }

    /// A greedy policy answers to the best deviation, also one through states that it never visits.
    fn judged_values(&self, point: &Point) -> Vec<f64> {
        match self.problem.operator == Operator::GREEDY {
            true => self.problem.q_of_operator(&point.course.tables, Operator::GREEDY),
            false => point.q.clone(),
        }
    }

    fn residual(&self, point: &Point) -> f64 {
        let (problem, layers) = (&self.problem, &self.problem.model.layers);
        let misses: Vec<f64> = if problem.operator.is_sharp() {
            let regrets =
                problem.regrets(&point.course, &point.chances, &self.judged_values(point));
            let of =
                |first| regrets[first..].iter().step_by(layers.population_count()).sum::<f64>();
            (0..layers.population_count())
                .map(|first| of(first) / layers.time_count() as f64 / self.choice)
                .collect()
        } else {
            let due = problem.operator.policy(&problem.model.space, &point.q);
            due.iter().zip(&point.chances).map(|(due, chance)| (due - chance).abs()).collect()
        };
        let size = |miss: f64| if miss.is_nan() { f64::INFINITY } else { miss };
        misses.into_iter().chain([point.course.drift]).map(size).fold(0.0, f64::max)
    }

    /// No finer than the errors in the values allow, and never coarse.
    fn tolerance(&self) -> f64 {
        self.target.unwrap_or(match self.problem.operator.inverse_temperature {
            f64::INFINITY => (100.0 * self.rounding / self.choice).clamp(SHARP_TOLERANCE, 1e-4),
            sharpness => (100.0 * self.noise * sharpness).clamp(SOFT_TOLERANCE, 1e-4),
        })
    }
}

pub(super) fn better(one: Attempt, other: Attempt) -> Attempt {
    if other.residual < one.residual { other } else { one }
}
