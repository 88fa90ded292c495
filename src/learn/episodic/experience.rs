//! What a learner remembers of its own steps, and the values that replaying all of them gives.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::basics::policy::maximum;
use crate::basics::space::{Space, StateId};

/// A stationary game has no last time to start from, so its values are carried over and swept so often.
const SWEEPS: usize = 8;
/// A pair that is no longer tried keeps what it knew, and yet never reaches a weight of 0.
const LEAST_WEIGHT: f64 = 1.0;
const FORGOTTEN: f64 = 1e-9;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Experience {
    /// By pair: the latest reward, which is certain within an iteration. Not a number until it is tried.
    rewards: Vec<f64>,
    /// By pair: the rows that followed it, in order, and how often each did.
    followers: Vec<Vec<(StateId, f64)>>,
    /// By row.
    values: Vec<f64>,
}

impl Experience {
    pub fn new(space: &Space) -> Self {
        Self {
            rewards: vec![f64::NAN; space.pair_count()],
            followers: vec![Vec::new(); space.pair_count()],
            values: vec![f64::NAN; space.state_count()],
        }
    }

    #[inline]
    pub fn remember(&mut self, pair: usize, reward: f64, next: Option<StateId>) {
        self.rewards[pair] = reward;
        let Some(next) = next else { return };
        let seen = &mut self.followers[pair];
        match seen.binary_search_by_key(&next, |(row, _)| *row) {
            Ok(at) => seen[at].1 += 1.0,
            Err(at) => seen.insert(at, (next, 1.0)),
        }
    }

    /// Gives every member the mean of their counts, and of the rewards that they have seen. If any
    /// member's reward of a pair `is_fresh`, only such count. Returns how many numbers each has to tell.
    pub fn pool(members: &mut [&mut Self], is_fresh: impl Fn(usize, usize) -> bool) -> usize {
        let (share, mut numbers) = (1.0 / members.len() as f64, 0);
        let mut counts = vec![0.0; members[0].values.len()];
        let mut seen: Vec<(StateId, f64)> = Vec::new();
        for pair in 0..members[0].rewards.len() {
            let mean_reward = |only_fresh: bool| {
                let known = members.iter().enumerate().filter(|(index, member)| {
                    !member.rewards[pair].is_nan() && (!only_fresh || is_fresh(*index, pair))
                });
                let (sum, count) = known.fold((0.0, 0.0), |(sum, count), (_, member)| {
                    (sum + member.rewards[pair], count + 1.0)
                });
                (count > 0.0).then(|| sum / count)
            };
            let reward = mean_reward(true).or_else(|| mean_reward(false)).unwrap_or(f64::NAN);
            seen.clear();
            for &(row, count) in members.iter().flat_map(|member| &member.followers[pair]) {
                seen.extend((counts[row.index()] == 0.0).then_some((row, 0.0)));
                counts[row.index()] += count;
            }
            seen.sort_unstable_by_key(|(row, _)| *row);
            seen.iter_mut()
                .for_each(|(row, count)| *count = share * std::mem::take(&mut counts[row.index()]));
            for member in members.iter_mut() {
                member.rewards[pair] = reward;
                member.followers[pair].clone_from(&seen);
            }
            numbers += 1 + 2 * seen.len();
        }
        numbers
    }

    /// Older steps count for `memory` of what they did, so that Q can follow a kernel that moves.
    pub fn fade(&mut self, memory: f64) {
        for seen in self.followers.iter_mut().filter(|_| memory < 1.0) {
            let total: f64 = seen.iter().map(|(_, count)| count).sum();
            let factor = memory.max((LEAST_WEIGHT / total).min(1.0));
            seen.iter_mut().for_each(|(_, count)| *count *= factor);
            seen.retain(|(_, count)| *count > FORGOTTEN);
        }
    }

    /// From the last time to the first, each of which has `states` rows.
    pub fn replay_episodes(
        &mut self,
        space: &Space,
        states: usize,
        backup: Backing<'_>,
        q: &mut [f64],
    ) {
        for first in (0..space.state_count()).step_by(states).rev() {
            let values = self.back_up(space, first..first + states, backup, q);
            self.values[first..first + states].copy_from_slice(&values);
        }
    }

    pub fn replay_stationary(&mut self, space: &Space, backup: Backing<'_>, q: &mut [f64]) {
        self.values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
        for _ in 0..SWEEPS {
            let later = self.back_up(space, 0..space.state_count(), backup, q);
            let rises = || later.iter().zip(&self.values).map(|(later, now)| later - now);
            // A rise that all states share goes on for ever, so it is taken at once. Half of the
            // rest is taken, so that a periodic chain settles too.
            let shared = rises().sum::<f64>() / later.len() as f64;
            let lift = shared / (1.0 - backup.discount);
            for (value, later) in self.values.iter_mut().zip(later) {
                *value += lift + 0.5 * (later - *value - shared);
            }
        }
    }

    /// Returns the values of `rows`. What was never tried is worth as much as the best that was.
    fn back_up(
        &self,
        space: &Space,
        rows: Range<usize>,
        backup: Backing<'_>,
        q: &mut [f64],
    ) -> Vec<f64> {
        let mut chances = Vec::new();
        let values = rows.clone().map(|row| {
            let pairs = space.row(StateId::new(row));
            pairs.clone().for_each(|pair| q[pair] = self.worth(pair, backup.discount));
            let own = &mut q[pairs];
            fill_untried(own, f64::NAN);
            chances.resize(own.len(), 0.0);
            (backup.choose)(StateId::new(row), own, &mut chances);
            chances.iter().zip(own).map(|(chance, value)| chance * *value).sum()
        });
        let mut values: Vec<f64> = values.collect();
        fill_untried(&mut values, 0.0);
        for (row, value) in rows.zip(&values) {
            fill_untried(&mut q[space.row(StateId::new(row))], *value);
        }
        values
    }

    fn worth(&self, pair: usize, discount: f64) -> f64 {
        self.rewards[pair] + discount * self.mean_after(pair, &self.values)
    }

    /// The mean of a list by row over the rows that followed `pair`; 0 if none did.
    pub fn mean_after(&self, pair: usize, by_row: &[f64]) -> f64 {
        let (mut total, mut weight) = (0.0, 0.0);
        for (next, count) in &self.followers[pair] {
            total += count * by_row[next.index()];
            weight += count;
        }
        if weight > 0.0 { total / weight } else { 0.0 }
    }
}

/// Fills in a row's chances from its values.
type Chooser<'a> = dyn Fn(StateId, &[f64], &mut [f64]) + 'a;

/// How the next row's value enters that of a pair.
#[derive(Clone, Copy)]
pub(super) struct Backing<'a> {
    pub choose: &'a Chooser<'a>,
    pub discount: f64,
}

fn fill_untried(values: &mut [f64], otherwise: f64) {
    if values.iter().any(|value| value.is_nan()) {
        let tried: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
        let best = if tried.is_empty() { otherwise } else { maximum(&tried) };
        values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = best);
    }
}
