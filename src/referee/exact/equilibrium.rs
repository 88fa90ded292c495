//! Finds an equilibrium: by Newton's method from a guess, by damped iteration, or by following the
//! equilibrium from a random policy as the inverse temperature rises.

use super::linear::{blend, difference, dot, largest};
use super::newton::Point;
use super::problem::{Equilibrium, Problem};
use super::sensitivity::Coupling;
use super::{Mdp, distance, induced, stationary};
use crate::basics::policy::Operator;

const SOFT_TOLERANCE: f64 = 1e-10;
const SHARP_TOLERANCE: f64 = 1e-6;

impl Problem<'_> {
    /// An equilibrium, or the best attempt if none was found.
    pub fn solve(&self) -> Equilibrium {
        let coupling = Coupling::of(self.model);
        let followed = self.follow(coupling.as_ref());
        if followed.converged() {
            return followed;
        }
        let relaxed = self.relax(coupling.as_ref(), &followed.population);
        if relaxed.residual < followed.residual { relaxed } else { followed }
    }

    /// Of the equilibria found, the one nearest to `guess`; the best attempt if none was.
    pub fn solve_near(&self, guess: &[f64]) -> Equilibrium {
        let coupling = Coupling::of(self.model);
        let gap = |found: &Equilibrium| distance(&found.population, guess);
        let direct = self.polish(coupling.as_ref(), guess);
        if direct.converged() && gap(&direct) < 0.05 {
            return direct;
        }
        let rank = |found: &Equilibrium| match found.converged() {
            true => gap(found),
            false => 2.0 + found.residual,
        };
        [self.relax(coupling.as_ref(), guess), self.solve()]
            .into_iter()
            .fold(direct, |best, other| if rank(&other) < rank(&best) { other } else { best })
    }

    /// One exact fixed-point iteration: the population of the best response to `population`.
    pub fn respond(&self, population: &[f64]) -> Vec<f64> {
        let mdp = Mdp::against(self.model, population);
        let q = mdp.action_values(&mdp.solve(self.backup_operator()));
        stationary(&mdp.chain(&self.operator.policy(&self.model.space, &q)), population).population
    }

    /// How far `population` is from being an equilibrium.
    pub fn measure(&self, population: &[f64]) -> Equilibrium {
        self.judge(self.operator, self.point(population.to_vec()))
    }

    fn at(&self, inverse_temperature: f64) -> Self {
        Self { operator: self.operator.at(inverse_temperature), ..*self }
    }

    fn point(&self, population: Vec<f64>) -> Point {
        let values = Mdp::against(self.model, &population).solve(self.backup_operator());
        Point { values, population }
    }

    fn polish(&self, coupling: Option<&Coupling>, guess: &[f64]) -> Equilibrium {
        let point = self.point(guess.to_vec());
        let coupling = coupling.filter(|_| !self.operator.is_sharp());
        let solved = coupling.and_then(|coupling| self.newton(coupling, point.clone(), 30));
        self.judge(self.operator, solved.unwrap_or(point))
    }

    /// Fixed-point iteration with a step that halves whenever the iterates turn back, handing
    /// over to Newton's method now and then.
    fn relax(&self, coupling: Option<&Coupling>, guess: &[f64]) -> Equilibrium {
        let rounds = (2_000_000 / self.model.state_count()).clamp(20, 1280);
        let mut population = guess.to_vec();
        let (mut weight, mut last_move) = (0.25, vec![0.0; guess.len()]);
        for round in 1..rounds {
            let target = self.respond(&population);
            let next_move = difference(&target, &population);
            let arrived = largest(next_move.iter().copied()) < 0.01 * SOFT_TOLERANCE;
            if arrived || (round >= 8 && round.is_power_of_two()) {
                let polished = self.polish(coupling, &population);
                if arrived || polished.converged() {
                    return polished;
                }
            }
            let turned_back = dot(&next_move, &last_move) < 0.0;
            weight =
                f64::clamp(weight * if turned_back { 0.5 } else { 1.2 }, 0.2 / round as f64, 0.5);
            population = blend(&population, &target, weight);
            last_move = next_move;
        }
        self.polish(coupling, &population)
    }

    /// Continuation: each equilibrium is the guess for a sharper policy.
    fn follow(&self, coupling: Option<&Coupling>) -> Equilibrium {
        let (model, goal) = (self.model, self.operator.inverse_temperature);
        let uniform = crate::basics::policy::uniform_policy(&model.space);
        let mut point = self.at(0.0).point(induced(model, &uniform, &model.start).population);
        let Some(coupling) = coupling else {
            return self.judge(self.operator, point);
        };
        let mdp = Mdp::against(model, &point.population);
        let q = mdp.action_values(&point.values);
        let advantage =
            difference(&mdp.back_up(Operator::GREEDY, &q), &mdp.back_up(Operator::UNIFORM, &q));
        let scale = largest(advantage).max(1e-9 * largest(mdp.rewards.iter().copied())).max(1e-30);
        let (mut reached, mut factor) = (f64::min(0.05 / scale, goal), 2.0f64);
        for _ in 0..400 {
            let next = self.at(f64::min(reached * factor, goal));
            let solved = match next.newton(coupling, point.clone(), 12) {
                Some(solved) => solved,
                None if factor > 1.01 => {
                    factor = (next.operator.inverse_temperature / reached).sqrt();
                    continue;
                }
                // The branch folds back here, and the population has to jump to another.
                None => match self.leap(coupling, reached, &point) {
                    Some((sharper, solved)) => {
                        (reached, point, factor) = (sharper, solved, 1.2);
                        continue;
                    }
                    None => break,
                },
            };
            (reached, point, factor) =
                (next.operator.inverse_temperature, solved, factor.powf(1.3).min(4.0));
            if reached == goal {
                break;
            }
            if self.operator.is_sharp()
                && self.judge(next.operator, point.clone()).residual < 0.1 * SHARP_TOLERANCE
            {
                break;
            }
        }
        if !self.operator.is_sharp() {
            return self.judge(self.operator, point);
        }
        let [pure, mixed] =
            [goal, reached].map(|sharpness| self.judge(self.operator.at(sharpness), point.clone()));
        if pure.residual <= mixed.residual { pure } else { mixed }
    }

    fn leap(&self, coupling: &Coupling, reached: f64, from: &Point) -> Option<(f64, Point)> {
        let sharper = f64::min(1.3 * reached, self.operator.inverse_temperature);
        let problem = self.at(sharper);
        let landed = problem.relax(Some(coupling), &from.population);
        (landed.converged() && sharper > reached)
            .then(|| (sharper, problem.point(landed.population)))
    }

    /// Measures the residual of the policy that `operator` makes at `point`, without relying on
    /// the method that found it.
    fn judge(&self, operator: Operator, point: Point) -> Equilibrium {
        let model = self.model;
        let mdp = Mdp::against(model, &point.population);
        if !self.operator.is_sharp() {
            let q = mdp.action_values(&mdp.refine(self.backup_operator(), point.values));
            let policy = operator.policy(&model.space, &q);
            let response = stationary(&mdp.chain(&policy), &point.population).population;
            let values = mdp.back_up(self.backup_operator(), &q);
            let bellman = largest(difference(&mdp.action_values(&values), &q));
            let residual = largest(difference(&response, &point.population))
                .max(bellman / largest(values).max(f64::MIN_POSITIVE));
            // Newton's method leaves a trace in states that no vehicle reaches.
            let masses = point.population.iter().zip(&response);
            let population = masses
                .map(|(&mass, &due)| if due == 0.0 && mass < 1e-14 { 0.0 } else { mass })
                .collect();
            return Equilibrium { population, policy, q, residual, tolerance: SOFT_TOLERANCE };
        }
        let q = mdp.action_values(&point.values);
        let policy = operator.policy(&model.space, &q);
        let exploiting = Operator::softmax(operator.inverse_temperature).policy(&model.space, &q);
        let population = induced(model, &policy, &point.population).population;
        let mdp = Mdp::against(model, &population);
        let q = mdp.action_values(&mdp.refine(self.backup_operator(), point.values));
        let regret = difference(&mdp.back_up(Operator::GREEDY, &q), &mdp.by_state(&exploiting, &q));
        let scale = largest(mdp.rewards.iter().copied()).max(f64::MIN_POSITIVE);
        let residual = largest([dot(&population, &regret) / scale]);
        Equilibrium { population, policy, q, residual, tolerance: SHARP_TOLERANCE }
    }
}
