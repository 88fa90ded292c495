//! The policy that an averaged learner publishes.
//!
//! An averaged M is the population of the averaged behaviour, and not of the latest policy, which may
//! swing from one iteration to the next. So each action gets its share of the choices that the learner
//! meant to make since its warm-up.

use super::knowledge::Knowledge;
use super::schedule::Stage;
use crate::basics::policy::{maximum, uniform_policy};
use crate::results::Stabiliser;

/// A state is seldom visited with this share of an even state's visits, and hardly ever with the next.
const SELDOM: f64 = 0.1;
const HARDLY_EVER: f64 = 0.001;

impl Knowledge {
    /// `latest` is the policy that the learner would follow now, if it says. It counts as one visit
    /// more, for states never seen.
    pub(crate) fn policy(&self, latest: Option<&[f64]>, iterations: u64) -> Vec<f64> {
        let or_uniform = || latest.map_or_else(|| uniform_policy(&self.space), <[f64]>::to_vec);
        if let Some(layered) = self.layered() {
            return layered.policy(&self.space, or_uniform());
        }
        let mut policy = match latest {
            Some(latest) if self.averaging.stabiliser == Stabiliser::Plain => {
                return latest.to_vec();
            }
            _ => or_uniform(),
        };
        let scale = self.averaging.effective_iterations(iterations);
        for row in self.space.states().map(|state| self.space.row(state)) {
            let total = 1.0 + scale * self.usage[row.clone()].iter().sum::<f64>();
            for pair in row {
                policy[pair] = (policy[pair] + scale * self.usage[pair]) / total;
            }
        }
        policy
    }

    /// A seldom-visited state's average may be of long ago. Where `q` is far more clearly against it
    /// than against the other states' averages, its row of `policy` becomes that of `latest`.
    pub(crate) fn refresh_stale_rows(
        &self,
        policy: &mut [f64],
        latest: &[f64],
        q: &[f64],
        stage: Stage,
    ) {
        if !self.tracks_intent() || self.usage.is_empty() {
            return;
        }
        let rows = || self.space.states().map(|state| self.space.row(state));
        let total = self.usage.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let shares: Vec<f64> =
            rows().map(|row| self.usage[row].iter().sum::<f64>() / total).collect();
        let excess_loss = |row: std::ops::Range<usize>| {
            let best = maximum(&q[row.clone()]);
            row.map(|pair| (policy[pair] - latest[pair]) * (best - q[pair])).sum::<f64>()
        };
        let losses: Vec<f64> = rows().map(excess_loss).collect();
        let usual: f64 = shares.iter().zip(&losses).map(|(share, loss)| share * loss.abs()).sum();
        let clear = 10.0 * usual + 0.5 / stage.policy.inverse_temperature;
        for ((row, share), loss) in rows().zip(shares).zip(losses) {
            let visited = share * self.state_count() as f64;
            if visited < HARDLY_EVER || visited < SELDOM && loss > clear {
                policy[row.clone()].copy_from_slice(&latest[row]);
            }
        }
    }

    /// This iteration's visits, if each had been shared out by `policy`.
    pub(crate) fn visits_under(&self, mut policy: Vec<f64>) -> Vec<f64> {
        for state in self.space.states() {
            let visits: f64 = self.visits(state).iter().sum();
            policy[self.space.row(state)].iter_mut().for_each(|chance| *chance *= visits);
        }
        policy
    }

    /// This iteration's visits without the exploration, for a rule that does not say which were which.
    /// `policy` is the one that it ended on.
    pub(crate) fn visits_without_exploration(
        &self,
        mut policy: Vec<f64>,
        stage: Stage,
    ) -> Vec<f64> {
        // A greedy rule may drop an action within an iteration, after a single visit that it meant.
        let margin = if stage.policy.is_sharp() { 0.0 } else { 3.0 };
        for state in self.space.states() {
            let visits = self.visits(state);
            let at_random = stage.exploration / visits.len() as f64;
            let explored = at_random * visits.iter().sum::<f64>();
            for (chance, visits) in policy[self.space.row(state)].iter_mut().zip(visits) {
                let meant = (1.0 - stage.exploration) * *chance;
                let beyond_exploring = visits - explored - 5.0 * explored.sqrt() - margin;
                *chance = beyond_exploring.max(visits * meant / (meant + at_random));
            }
        }
        policy
    }
}
