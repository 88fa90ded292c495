//! What is known about a run besides its checks, from which a cause is worked out.

use super::evidence::{Entry, Terms};
use super::exact::{Guess, Parts};
use super::group_evaluation::GroupEvaluation;
use super::settling::Settled;
use crate::results::{Stabiliser, Stability};

pub(super) struct Circumstances<'a> {
    pub terms: &'a Terms,
    pub lead: &'a GroupEvaluation<'a>,
    pub history: &'a [Entry],
    pub settled: &'a Settled,
    pub samples_per_pair: f64,
    /// Whether the crowd's census, and not the estimate, is the larger source of noise.
    pub census_is_noisier: bool,
    /// Of the equilibrium that the estimate missed.
    pub stability: Option<Stability>,
    /// The population of a learner that learned nothing.
    pub untrained: &'a [f64],
    /// From the mean field's equilibrium to that of this very crowd, where the crowd pays the learners.
    pub finite_crowd_distance: Option<f64>,
}

impl Circumstances<'_> {
    /// The largest of the estimate's last few moves, since an oscillation can pause.
    pub fn last_swing(&self) -> f64 {
        let moves = self.history.windows(2).rev().take(3);
        let distance = |pair: &[Entry]| {
            self.terms.referee.distance(&pair[0].estimates[0], &pair[1].estimates[0])
        };
        moves.map(distance).fold(0.0, f64::max)
    }

    /// Whether the distance fell by a twentieth in each of the run's last two quarters.
    pub fn is_approaching(&self) -> bool {
        let distances = [2, 3, 4].map(|quarters| {
            let is_due =
                |entry: &&Entry| 4 * (entry.iteration + 1) >= quarters * self.terms.iterations;
            self.lead.errors(&self.history.iter().find(is_due)?.estimates[0]).0
        });
        let has_fallen = |pair: &[Option<f64>]| {
            pair[0].zip(pair[1]).is_some_and(|(before, after)| after < 0.95 * before)
        };
        distances.windows(2).all(has_fallen)
    }

    /// The estimate's fullest state and its mass, if it holds far more than is usual there.
    pub fn jam(&self) -> Option<(String, f64)> {
        let model = &self.terms.model;
        let usual = self.lead.equilibrium().map_or(self.untrained, |found| &found.population);
        let masses = model.space.states().zip(&self.lead.consensus.estimate);
        let (state, &mass) = masses.max_by(|a, b| a.1.total_cmp(b.1))?;
        (mass > 0.15 && mass > 4.0 * usual[state.index()])
            .then(|| (model.game.state_name(state), mass))
    }

    /// How many parts the game has that no vehicle can leave.
    pub fn parts(&self) -> usize {
        let model = &self.terms.model;
        Parts::of(model, &model.start).map_or(1, |parts| parts.members.len())
    }

    /// A softer policy; in a small game, the first at whose equilibrium this learner would stay.
    pub fn softer(&self) -> f64 {
        let (terms, lead) = (self.terms, self.lead);
        let first = match terms.operator.is_sharp() {
            true => terms.usual.inverse_temperature,
            false => terms.operator.inverse_temperature / 3.0,
        };
        let is_stable = |&sharpness: &f64| {
            let problem = terms.problem(lead.group).at(sharpness);
            let (population, policy) = (&lead.consensus.estimate[..], &lead.consensus.policy[..]);
            let found =
                problem.nearest(Guess { population, policy, crowd: &self.settled.population });
            let spectrum = found.converged().then(|| problem.spectrum(&found.population)).flatten();
            spectrum.is_some_and(|spectrum| match lead.group.stabiliser {
                Stabiliser::Plain => spectrum.stability() == Stability::Contracts,
                Stabiliser::Averaged => spectrum.stability() != Stability::Repels,
            })
        };
        let tried = if terms.model.is_small() { 5 } else { 0 };
        (0..tried).map(|step| first / 3f64.powi(step)).find(is_stable).unwrap_or(first)
    }
}
