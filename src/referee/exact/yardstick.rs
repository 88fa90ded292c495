//! The measure behind the policy check of every game: what each action loses at an equilibrium, and the
//! units in which a policy's losses are read. No constant added to the rewards, no scaling of them, no
//! ruinous action and no copy of an action changes it.

use std::ops::Range;
use std::sync::Arc;

use super::linear::{difference, dot};
use crate::basics::error::Result;
use crate::basics::figure::finite;
use crate::basics::order::sort_falling;
use crate::basics::policy::maximum;
use crate::basics::space::{Space, StateId};
use crate::basics::statistics::weighted_median;
use crate::results::PolicySummary;

/// The miss in the population whose effect on the values is forgiven. That effect is the *play*.
pub(crate) const FORGIVEN_MISS: f64 = 0.02;
/// No unit is less than so many plays.
const PLAYS_IN_A_UNIT: f64 = 10.0;
/// Losses that differ by less are equal, but for the solver's error.
const EQUAL_IN_PLAYS: f64 = 0.01;
/// An action is ruinous if it loses so many times as much as the next better one, and as a usual choice.
const RUINOUS: f64 = 30.0;
/// The probes for the play read about so many transitions in all.
const PROBING_BUDGET: usize = 300_000;
const MOST_PROBES: usize = 128;
/// A solver's tolerance does not pin down the choices in a row with less mass.
const EMPTY: f64 = 1e-6;

/// An equilibrium, or else a policy among its own crowd.
pub(crate) struct Target<'a> {
    pub space: &'a Arc<Space>,
    /// The rows are in so many equal parts, each with the mass 1. The worst of them counts.
    pub layers: usize,
    pub masses: &'a [f64],
    pub policy: &'a [f64],
    /// By population.
    pub exploitability: Vec<f64>,
    /// What a loss at every decision weighs.
    pub duration: f64,
    /// One over the inverse temperature.
    pub blur: f64,
    /// A smaller difference of values could be rounding.
    pub resolution: f64,
    pub transitions: usize,
    /// Whether the rules read the shares of the pairs, and not only those of the rows.
    pub reads_actions: bool,
    /// Whether a miss in the population could put vehicles in this row.
    pub is_open: &'a dyn Fn(StateId) -> bool,
}

/// Gives the value of each pair, among the target's crowd or with a [`FORGIVEN_MISS`] of each layer
/// moved to one pair.
pub(crate) type ValuesAmong<'a> = &'a dyn Fn(Option<&[usize]>) -> Result<Vec<f64>>;

#[derive(Clone)]
pub(crate) struct Yardstick {
    space: Arc<Space>,
    layers: usize,
    masses: Vec<f64>,
    policy: Vec<f64>,
    exploitability: Vec<f64>,
    duration: f64,
    /// By pair: how much less it is worth than the best of its row.
    losses: Vec<f64>,
    /// A decision that loses more is wrong.
    forgiven: f64,
    /// The most that a forgiven miss adds to the mean loss of the target's own policy.
    regret_of_a_miss: f64,
    /// The size of a usual choice.
    unit: f64,
    /// What is at stake in one decision.
    stake: f64,
}

impl Yardstick {
    pub fn new(target: Target<'_>, values: ValuesAmong<'_>) -> Result<Self> {
        let Target { space, masses, policy, resolution, blur, .. } = target;
        let q = values(None)?;
        let best_pairs: Vec<usize> = space
            .states()
            .filter_map(|state| space.row(state).max_by(|&a, &b| q[a].total_cmp(&q[b])))
            .collect();
        let losses_of = |q: &[f64]| -> Vec<f64> {
            let pairs = space.pairs().zip(q);
            pairs.map(|((state, _), value)| q[best_pairs[state.index()]] - value).collect()
        };
        let losses = losses_of(&q);

        let mean = |of_row: &dyn Fn(Range<usize>) -> f64| {
            let by_row: Vec<f64> = space.states().map(|state| of_row(space.row(state))).collect();
            finite(dot(masses, &by_row) / target.layers as f64).unwrap_or(0.0)
        };
        let regret = |q: &[f64]| {
            mean(&|row| {
                let best = maximum(&q[row.clone()]);
                row.map(|pair| policy[pair] * (best - q[pair])).sum()
            })
        };

        let (mut play, mut regret_of_a_miss) = (resolution, 0.0);
        // An action that ties with the best, wherever the crowd is, is a copy of it and no choice.
        let mut is_choice: Vec<bool> = losses.iter().map(|loss| *loss > resolution).collect();
        for corner in target.corners() {
            let moved = values(Some(&corner))?;
            let mut change = difference(&losses_of(&moved), &losses);
            for (change, is_choice) in change.iter_mut().zip(&mut is_choice) {
                *change = change.abs();
                *is_choice |= *change > resolution;
            }
            regret_of_a_miss = f64::max(regret_of_a_miss, regret(&moved) - regret(&q));
            // Which of a greedy policy's tied actions is the best is chance, and must not matter.
            play = play.max(match blur > 0.0 {
                true => mean(&|row| dot(&policy[row.clone()], &change[row])),
                false => regret_of_a_miss,
            });
        }

        let choices = |state: StateId| {
            let pairs = space.row(state).filter(|pair| is_choice[*pair]);
            let mut own: Vec<f64> = pairs.map(|pair| losses[pair]).collect();
            own.sort_by(f64::total_cmp);
            own
        };
        let choices: Vec<(Vec<f64>, f64)> =
            space.states().map(choices).zip(masses.iter().copied()).collect();
        let second_best = choices.iter().filter_map(|(own, mass)| Some((*own.first()?, *mass)));
        let usual = weighted_median(second_best.collect()).max(PLAYS_IN_A_UNIT * play);
        let at_random = choices
            .iter()
            .map(|(own, mass)| mass * mean_loss(own, usual, resolution.max(EQUAL_IN_PLAYS * play)));
        Ok(Self {
            space: Arc::clone(space),
            layers: target.layers,
            masses: masses.to_vec(),
            policy: policy.to_vec(),
            exploitability: target.exploitability,
            duration: target.duration,
            losses,
            forgiven: blur.max(play),
            regret_of_a_miss,
            unit: blur.max(usual),
            stake: (at_random.sum::<f64>() / target.layers as f64).max(PLAYS_IN_A_UNIT * play),
        })
    }

    /// Over the whole game, as exploitability is.
    pub fn at_stake(&self) -> Option<f64> {
        finite(self.stake * self.duration)
    }

    /// `exploitability` is the policy's own by population, and `off_by` the distance from its
    /// population to the target's.
    pub fn measure(
        &self,
        policy: &[f64],
        exploitability: &[f64],
        off_by: f64,
    ) -> Option<PolicySummary> {
        let beyond = difference(policy, &self.policy);
        let excess = |weights: &[f64]| {
            let in_row = |row: usize| {
                let pairs = self.space.row(StateId::new(row));
                self.masses[row] * dot(&beyond[pairs.clone()], &weights[pairs]).max(0.0)
            };
            let layers = layers(&self.space, self.layers).map(|rows| rows.map(in_row).sum());
            layers.fold(0.0, f64::max)
        };
        let is_wrong: Vec<f64> =
            self.losses.iter().map(|&loss| f64::from(loss > self.forgiven)).collect();
        let of_worst_population =
            |gains: &[f64]| gains.iter().copied().fold(0.0, f64::max) / self.duration;
        // This also sees what the policy does in states that the target leaves empty.
        let gained = of_worst_population(&difference(exploitability, &self.exploitability));
        let regret = excess(&self.losses).max(gained - self.regret_of_a_miss);
        finite(exploitability.iter().chain(&self.losses).sum())?;
        Some(PolicySummary {
            wrong_decisions: finite(excess(&is_wrong))?,
            excess_regret: finite(regret / self.unit)?,
            lost_share: finite(regret.min(of_worst_population(exploitability)) / self.stake),
            induced_vs_equilibrium: finite(off_by)?,
        })
    }
}

impl Target<'_> {
    /// Each has one pair of every layer. They cover a small game. In a large one they run from the
    /// fullest to the emptiest, and leaving some out can only make the check stricter.
    fn corners(&self) -> Vec<Vec<usize>> {
        let fewest = if self.layers > 1 { 12 } else { 3 };
        let affordable = (PROBING_BUDGET / self.transitions.max(1)).clamp(fewest, MOST_PROBES);
        let probed = |rows: Range<usize>| -> Vec<usize> {
            let mut places = Vec::new();
            for row in rows.map(StateId::new).filter(|row| (self.is_open)(*row)) {
                let (mass, mut pairs) = (self.masses[row.index()], self.space.row(row));
                match self.reads_actions {
                    true => places.extend(pairs.map(|pair| (pair, mass * self.policy[pair]))),
                    false => places.extend(pairs.next().map(|pair| (pair, mass))),
                }
            }
            sort_falling(&mut places, |(_, mass)| *mass);
            let step = places.len().div_ceil(affordable).max(1);
            places.into_iter().step_by(step).map(|(pair, _)| pair).collect()
        };
        let probed: Vec<Vec<usize>> = layers(self.space, self.layers).map(probed).collect();
        let count = probed.iter().map(Vec::len).max().unwrap_or(0);
        let corner = |probe: usize| {
            probed.iter().filter_map(|own| own.get(probe * own.len() / count)).copied().collect()
        };
        (0..count).map(corner).collect()
    }
}

/// What a vehicle goes on by, where the backup is greedy: `best`. Wherever the crowd of a greedy `target`
/// is, its own mix of tied actions stands for that, since the choice among them is chance.
pub(crate) fn greedy_backup(
    space: &Space,
    mut best: Vec<f64>,
    target: Option<[&[f64]; 2]>,
) -> Vec<f64> {
    let Some([policy, masses]) = target else { return best };
    for row in space.states().filter(|row| masses[row.index()] > EMPTY).map(|row| space.row(row)) {
        best[row.clone()].copy_from_slice(&policy[row]);
    }
    best
}

fn layers(space: &Space, count: usize) -> impl Iterator<Item = Range<usize>> + use<> {
    let rows = space.state_count() / count;
    (0..count).map(move |layer| layer * rows..(layer + 1) * rows)
}

/// Of the best action and those with the rising `losses`. Ruinous ones are left out, and equal ones
/// count once.
fn mean_loss(losses: &[f64], usual: f64, resolution: f64) -> f64 {
    let (mut last, mut sum, mut count) = (0.0, 0.0, 1.0);
    for &loss in losses {
        if loss > RUINOUS * usual.max(last) {
            break;
        } else if loss > last + resolution {
            (last, sum, count) = (loss, sum + loss, count + 1.0);
        }
    }
    sum / count
}
