//! Finds an equilibrium: by continuation, by damped iteration or by following the crowd, with
//! Newton's method to finish. Whichever found it, its residual is measured afresh.

use super::distance::distance;
use super::linear::{blend, difference, dot, largest};
use super::newton::Point;
use super::parts::Parts;
use super::problem::{Equilibrium, Problem};
use super::sensitivity::Coupling;
use super::stationary::{induced, stationary};
use crate::basics::policy::Operator;

const SOFT_TOLERANCE: f64 = 1e-10;
pub(super) const SHARP_TOLERANCE: f64 = 1e-6;

impl Problem<'_> {
    /// An equilibrium, or the best attempt if none was found. Each part of the game that cannot be
    /// left has the mass that reaches it from the start.
    pub fn solve(&self) -> Equilibrium {
        let (model, mut found) = (self.model, self.solve_from(&self.model.start));
        let Some(mut parts) = Parts::of(model, &found.population) else { return found };
        for round in 0..60 {
            let reached = parts.masses_in(&induced(model, &found.policy, &model.start).population);
            if !found.converged() || distance(&reached, &parts.masses) < 1e-9 {
                break;
            }
            parts.masses = blend(&parts.masses, &reached, 4.0 / (8.0 + f64::from(round)));
            found = self.solve_from(&parts.refill(&found.population));
        }
        found
    }

    pub(super) fn solve_from(&self, start: &[f64]) -> Equilibrium {
        let coupling = Coupling::of(self.model);
        let better = |one: Equilibrium, other: Equilibrium| {
            if other.residual < one.residual { other } else { one }
        };
        let mut best = self.follow(coupling.as_ref(), start);
        let needs_more = |best: &Equilibrium| {
            !best.converged() && self.watch.goes_on(format_args!("trying another method"))
        };
        if needs_more(&best) {
            best =
                better(best.clone(), self.relax(coupling.as_ref(), &best.population, usize::MAX));
        }
        if needs_more(&best) {
            best = better(best, self.drift(coupling.as_ref(), start));
        }
        best
    }

    /// One exact fixed-point iteration: the population of the best response to `population`.
    pub fn respond(&self, population: &[f64]) -> Vec<f64> {
        let mdp = self.mdp(population);
        let q = mdp.action_values(&mdp.solve(self.backup_operator()));
        stationary(&mdp.chain(&self.policy(self.operator, &q)), population).population
    }

    pub fn policy_against(&self, population: &[f64]) -> Vec<f64> {
        let mdp = self.mdp(population);
        self.policy(self.operator, &mdp.action_values(&mdp.solve(self.backup_operator())))
    }

    /// How far `population` is from being an equilibrium.
    pub fn measure(&self, population: &[f64]) -> Equilibrium {
        self.judge(self.operator, self.point(population.to_vec()))
    }

    pub(super) fn point(&self, population: Vec<f64>) -> Point {
        Point { values: self.mdp(&population).solve(self.backup_operator()), population }
    }

    pub(super) fn polish(&self, coupling: Option<&Coupling>, point: Point) -> Equilibrium {
        let coupling = coupling.filter(|_| !self.operator.is_sharp());
        let solved = coupling.and_then(|coupling| self.newton(coupling, point.clone(), 30));
        self.judge(self.operator, solved.unwrap_or(point))
    }

    /// Fixed-point iteration with a step that halves whenever the iterates turn back, handing
    /// over to Newton's method now and then.
    pub(super) fn relax(
        &self,
        coupling: Option<&Coupling>,
        guess: &[f64],
        most_rounds: usize,
    ) -> Equilibrium {
        let rounds = (2_000_000 / self.model.state_count()).clamp(20, 1280).min(most_rounds);
        let mut population = guess.to_vec();
        let (mut weight, mut last_move) = (0.25, vec![0.0; guess.len()]);
        for round in 1..rounds {
            if !self.watch.goes_on(format_args!("damped iteration, round {round}")) {
                break;
            }
            let target = self.respond(&population);
            let next_move = difference(&target, &population);
            let arrived = largest(next_move.iter().copied()) < 0.01 * SOFT_TOLERANCE;
            if arrived || (round >= 8 && round.is_power_of_two()) {
                let polished = self.polish(coupling, self.point(population.clone()));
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
        self.polish(coupling, self.point(population))
    }

    /// Moves the population and the values a tick at a time. This needs no derivative, and stops at
    /// a kink, such as a cell that is just full, which an exact iteration would jump across.
    fn drift(&self, coupling: Option<&Coupling>, start: &[f64]) -> Equilibrium {
        let mut point = self.point(start.to_vec());
        for tick in 0..(10_000_000 / self.model.successors.len()).min(20_000) {
            if !self.watch.goes_on(format_args!("following the crowd, tick {tick}")) {
                break;
            }
            let mdp = self.mdp(&point.population);
            let q = mdp.action_values(&point.values);
            let later = mdp.chain(&self.policy(self.operator, &q)).advance(&point.population);
            point.values = mdp.back_up(self.backup_operator(), &q);
            point.population = blend(&point.population, &later, 0.25);
        }
        let rested = self.judge(self.operator, point.clone());
        // At a kink the stationary population of the frozen kernel jumps, though nobody moves.
        let mdp = self.mdp(&rested.population);
        let later = mdp.chain(&rested.policy).advance(&rested.population);
        let in_a_tick = largest(difference(&later, &rested.population));
        match rested.converged() {
            true => rested,
            false if in_a_tick < 1e-14 && !self.operator.is_sharp() => {
                Equilibrium { residual: in_a_tick, ..rested }
            }
            false => self.polish(coupling, point),
        }
    }

    /// No finer than the rounding of the values allows.
    pub(super) fn soft_tolerance(&self) -> f64 {
        (100.0 * self.rounding() * self.operator.inverse_temperature).clamp(SOFT_TOLERANCE, 1e-4)
    }

    /// Measures the residual of the policy that `operator` makes at `point`.
    pub(super) fn judge(&self, operator: Operator, point: Point) -> Equilibrium {
        let mdp = self.mdp(&point.population);
        if self.operator.is_sharp() {
            let q = mdp.action_values(&point.values);
            let exploiting = self.policy(Operator::softmax(operator.inverse_temperature), &q);
            return self.judge_sharp(self.policy(operator, &q), &exploiting, point);
        }
        let q = mdp.action_values(&mdp.refine(self.backup_operator(), point.values));
        let policy = self.policy(operator, &q);
        let response = stationary(&mdp.chain(&policy), &point.population).population;
        let tolerance = self.soft_tolerance();
        let movement = largest(difference(&response, &point.population));
        let values = mdp.back_up(self.backup_operator(), &q);
        let bellman = largest(difference(&mdp.action_values(&values), &q));
        let residual = movement.max(bellman / self.size_of(&values));
        // Newton's method leaves a trace in states that no vehicle reaches.
        let masses = point.population.iter().zip(&response);
        let population = masses
            .map(|(&mass, &due)| if due == 0.0 && mass < 1e-14 { 0.0 } else { mass })
            .collect();
        Equilibrium { population, policy, q: self.with_offset(q), residual, tolerance }
    }

    /// `exploiting` is `policy` without the choices that the operator makes at random.
    pub(super) fn judge_sharp(
        &self,
        policy: Vec<f64>,
        exploiting: &[f64],
        point: Point,
    ) -> Equilibrium {
        let population = induced(self.model, &policy, &point.population).population;
        let mdp = self.mdp(&population);
        let q = mdp.action_values(&mdp.refine(self.backup_operator(), point.values));
        let regret = difference(&mdp.back_up(Operator::GREEDY, &q), &mdp.by_state(exploiting, &q));
        let mut scale = largest(mdp.rewards.iter().copied()).max(f64::MIN_POSITIVE);
        if !self.model.is_undiscounted() {
            scale = scale.clamp(self.level.spread, 100.0 * self.level.spread);
        }
        let residual = largest([dot(&population, &regret) / scale]);
        Equilibrium {
            population,
            policy,
            q: self.with_offset(q),
            residual,
            tolerance: SHARP_TOLERANCE,
        }
    }
}
