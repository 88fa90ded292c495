//! How good a policy is, and how far it is from an equilibrium.

use super::forward::Course;
use super::problem::Problem;
use crate::basics::error::Result;
use crate::basics::policy::{Backup, Operator, maximum};
use crate::basics::random::{Purpose, Stream};
use crate::basics::statistics::weighted_median;
use crate::referee::exact::{Equilibrium, dot};
use crate::referee::{Score, Scored};

/// A policy with its own crowd. It is an equilibrium if it has converged.
#[derive(Clone)]
pub(crate) struct Attempt {
    /// The policy without the operator's random choices.
    pub(super) chances: Vec<f64>,
    pub policy: Vec<f64>,
    pub course: Course,
    pub q: Vec<f64>,
    /// For a soft policy, the largest change to a probability when it is made from `q` again. For a
    /// sharp one, the worst population's mean regret, over the size of a usual choice.
    pub residual: f64,
    pub tolerance: f64,
}

impl Attempt {
    pub fn converged(&self) -> bool {
        self.residual <= self.tolerance
    }
}

impl From<Attempt> for Equilibrium {
    fn from(Attempt { policy, course, q, residual, tolerance, .. }: Attempt) -> Self {
        Self { population: course.masses, policy, q, residual, tolerance }
    }
}

impl Problem<'_> {
    /// By population: what the best deviation gains against the policy's own `course`.
    pub fn gains(&self, course: &Course, policy: &[f64]) -> Vec<f64> {
        self.over_time(&self.regrets(
            course,
            policy,
            &self.q_of_operator(&course.tables, Operator::GREEDY),
        ))
    }

    /// By population, from a number for each layer.
    fn over_time(&self, by_layer: &[f64]) -> Vec<f64> {
        let count = self.model.layers.population_count();
        let of = |population: usize| {
            let times = by_layer[population..].iter().step_by(count).enumerate();
            times.map(|(time, value)| self.weight_of(time) * value).sum()
        };
        (0..count).map(of).collect()
    }

    pub fn score(&self, course: &Course, policy: &[f64]) -> Scored {
        let model = self.model;
        let best_values = self.q_of_operator(&course.tables, Operator::GREEDY);
        let gains = self.over_time(&self.regrets(course, policy, &best_values));
        let layers =
            (0..model.layers.layer_count()).map(|layer| model.pairs_of(model.rows_of(layer)));
        let earned: Vec<f64> = layers
            .map(|pairs| dot(&course.flows[pairs.clone()], &course.tables.rewards[pairs]))
            .collect();
        let returns = self.over_time(&earned);
        let shares = model.layers.shares();
        Scored {
            score: Score::new(dot(&gains, shares), dot(&returns, shares)),
            by_population: gains
                .into_iter()
                .zip(returns)
                .map(|(gain, value)| Score::new(gain, value))
                .collect(),
            best_values,
            induced: course.masses.clone(),
        }
    }

    /// The mean of [`Self::gains`] over everyone. It is a sum of regrets, which no rounding of large values can make negative.
    pub fn exploitability(&self, course: &Course, policy: &[f64]) -> f64 {
        dot(&self.gains(course, policy), self.model.layers.shares())
    }

    /// By layer: the mean loss of a decision.
    pub(super) fn regrets(&self, course: &Course, policy: &[f64], q: &[f64]) -> Vec<f64> {
        let losses = self.losses(q);
        let regret = |row: usize| {
            let pairs = self.model.pairs(row);
            course.masses[row] * dot(&policy[pairs.clone()], &losses[pairs])
        };
        let layers = 0..self.model.layers.layer_count();
        layers.map(|layer| self.model.rows_of(layer).map(regret).sum()).collect()
    }

    /// By pair: how much less it is worth than the best of its row.
    pub(super) fn losses(&self, q: &[f64]) -> Vec<f64> {
        let rows = (0..self.model.space.state_count()).map(|row| &q[self.model.pairs(row)]);
        let losses = rows.flat_map(|values| {
            let best = maximum(values);
            values.iter().map(move |value| best - value)
        });
        losses.collect()
    }

    /// The values that the method's own backup gives `policy`.
    pub(super) fn backed_up(&self, course: &Course, policy: &[f64]) -> Vec<f64> {
        match self.backup {
            Backup::Max => self.q_of_operator(&course.tables, Operator::GREEDY),
            Backup::Expected => self.q_of_policy(&course.tables, policy),
        }
    }

    /// A policy with no symmetry, the same for the same `number`.
    pub(super) fn uneven_policy(&self, number: u64) -> Vec<f64> {
        let (space, mut random) = (&self.model.space, Stream::new(0, Purpose::Referee, number));
        let rows = space.states().flat_map(|row| {
            let count = space.row(row).len();
            random
                .distribution(count)
                .into_iter()
                .map(move |chance| 0.8 * chance + 0.2 / count as f64)
        });
        rows.collect()
    }

    /// What a middling action loses in a middling state, among uneven crowds, and the rounding error in
    /// that. Being a median, it is not swayed by a ruinous action.
    pub fn usual_choice(&self) -> Result<[f64; 2]> {
        let (mut choices, mut sizes) = (Vec::new(), Vec::new());
        for number in 0..4 {
            let course = self.follow(&self.uneven_policy(number), None)?;
            let q = self.q_of_operator(&course.tables, Operator::GREEDY);
            let losses = self.losses(&q);
            for (row, &mass) in course.masses.iter().enumerate().filter(|(_, mass)| **mass > 0.0) {
                let size = maximum(&q[self.model.pairs(row)]).abs();
                let real =
                    losses[self.model.pairs(row)].iter().filter(|loss| **loss > 1e-13 * size);
                let middling = weighted_median(real.map(|&loss| (loss, 1.0)).collect());
                choices.extend((middling > 0.0).then_some((middling, mass)));
                sizes.push((size, mass));
            }
        }
        let rounding = f64::EPSILON * weighted_median(sizes);
        let choice = weighted_median(choices);
        // Where no choice matters, any scale will do.
        Ok([if choice > 0.0 { choice } else { f64::max(rounding / f64::EPSILON, 1.0) }, rounding])
    }
}
