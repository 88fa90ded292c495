//! A tabular actor-critic that is small enough for a million vehicles to have one each.
//!
//! A *row* is all that it keeps of one state. The *critic* moves a value Q(s, a) on every step, by the
//! temporal-difference error
//!
//! ```text
//! δ = r − baseline + γ·V(s′) − Q(s, a),    where V(s) = Σ π(a | s)·Q(s, a).
//! ```
//!
//! The *actor* is optimistic mirror descent. On every eighth visit to a row, its preferences y move
//! along the regularised advantage g, and the policy looks one move further ahead:
//!
//! ```text
//! g = Q(s, ·) − V(s) − y / L,    y ← y + η·g,    π(· | s) = softmax(y + κ·g).
//! ```
//!
//! At rest g is the same for all actions, so π is the softmax of L·Q, or with L = ∞ a best response.
//! The noise in Q is summed before the softmax, where it cancels. Both η and κ are divided by the
//! learner's own mean |δ|, so that the unit of the rewards does not matter.
//!
//! Only operations that IEEE 754 defines exactly are used, so every processor gives the same bits.

use bytemuck::must_cast;
use serde::{Deserialize, Serialize};
use wide::f32x4;

use super::lanes::{ROUNDER, exp, largest, sum};
use super::schedule::Stage;
use crate::basics::random::GOLDEN;
use crate::basics::space::ActionId;

/// So many actions share a cache line.
const WIDTH: usize = 4;
/// Chances are kept as whole parts of this.
const CERTAIN: u16 = 1 << 15;
/// The visits to a row between two moves of the actor, unless the row has more actions than this.
const PERIOD: u32 = 8;

/// On a row's n-th visit, Q(s, a) moves by `CRITIC_RATE / √n / (π(a | s) + RARE)` of δ. A rare action
/// gets longer steps, so that its value is about as fresh as the others.
const CRITIC_RATE: f32 = 4.0;
const RARE: f32 = 0.3;
/// For each visit, η is `ACTOR_RATE / √n / mean |δ|`.
const ACTOR_RATE: f32 = 1.0;
/// With a finite L, y also forgets no faster than at the rate `FORGETTING / n`.
const FORGETTING: f32 = 10.0;
/// In the last half of a run η falls to this share, which takes the noise out of the policy.
const FINAL_PACE: f32 = 0.3;
/// In this last share of a run η and κ both fade. Where rewards have no noise the crowd circles the
/// equilibrium, at a distance in proportion to them.
const FADING: f32 = 0.15;
const FAINTEST: f32 = 0.02;
/// κ is `LOOK_AHEAD / mean |δ|`, and at most `LOOK_AHEAD · L`.
const LOOK_AHEAD: f32 = 0.3;
/// No preference falls further behind the best, so that a dropped action can come back in time.
const FURTHEST_BEHIND: f32 = 7.0;
/// On step t, the baseline and the mean |δ| move by so much over √t.
const BASELINE_RATE: f32 = 0.02;
const MEAN_ERROR_RATE: f32 = 0.5;
/// They change slowly, so after so many steps only one step in `TRACKED_EVERY` moves them, by that much more.
const ALL_TRACKED: u64 = 256;
const TRACKED_EVERY: u64 = 8;
/// The baseline starts as the best of so many first rewards, as one of them may be ruinous.
const FIRST_REWARDS: u64 = 16;
/// Single precision holds the products of numbers between this and its inverse.
const LARGEST: f32 = 1e15;

/// Up to four actions of one row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[repr(C, align(64))]
struct Line {
    values: [f32; WIDTH],
    preferences: [f32; WIDTH],
    step_sizes: [f32; WIDTH],
    /// The chance of this action or an earlier one of the row.
    thresholds: [u16; WIDTH],
    /// These two are kept in a row's first line. The first is V.
    worth: f32,
    visits: u32,
}

/// Where a row lies in a learner's memory.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Row {
    first_line: u32,
    actions: u32,
    /// One less than its period, which is a power of two.
    period_mask: u32,
}

impl Row {
    /// It comes after `earlier`.
    pub fn new(earlier: Option<Self>, actions: usize) -> Self {
        let actions = actions as u32;
        Self {
            first_line: earlier.map_or(0, |row| row.lines().end as u32),
            actions,
            period_mask: actions.next_power_of_two().max(PERIOD) - 1,
        }
    }

    pub fn bytes(actions: usize) -> usize {
        actions.div_ceil(WIDTH) * size_of::<Line>()
    }

    #[inline(always)]
    fn lines(self) -> std::ops::Range<usize> {
        let first = self.first_line as usize;
        first..first + (self.actions as usize).div_ceil(WIDTH)
    }
}

/// What the learners of one group have in common on one step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rates {
    inverse_temperature: f32,
    temperature: f32,
    /// The share of the policy that the scenario spreads evenly.
    epsilon: f32,
    /// A draw of 17 bits below this explores.
    exploration: u32,
    /// Factors on η and κ.
    pace: f32,
    look_ahead: f32,
    /// These two are 0 on a step that is not tracked.
    baseline: f32,
    mean_error: f32,
    step: u64,
}

impl Rates {
    /// `step` is counted from 1, and `progress` is the share of the run that is over. In an episode
    /// the values stay bounded by themselves, and the baseline keeps its first level.
    pub fn new(stage: Stage, step: u64, progress: f64, has_episodes: bool) -> Self {
        let inverse_temperature = (stage.policy.inverse_temperature as f32).max(1e-30);
        let progress = progress as f32;
        let fading = ((1.0 - progress) / FADING).clamp(FAINTEST, 1.0);
        // Multiples of the golden ratio are spread evenly, and keep time with no episode.
        let is_picked = step.wrapping_mul(GOLDEN) < u64::MAX / TRACKED_EVERY;
        let tracked = if step <= ALL_TRACKED { 1 } else { TRACKED_EVERY * u64::from(is_picked) };
        let root = (step as f32).sqrt().recip();
        Self {
            inverse_temperature,
            temperature: inverse_temperature.recip(),
            epsilon: stage.policy.epsilon as f32,
            exploration: (stage.exploration * f64::from(1 << 17)).round() as u32,
            pace: fading / (1.0 + (1.0 / FINAL_PACE - 1.0) * (2.0 * progress - 1.0).max(0.0)),
            look_ahead: fading * LOOK_AHEAD,
            baseline: if has_episodes { 0.0 } else { tracked as f32 * BASELINE_RATE * root },
            mean_error: tracked as f32 * (MEAN_ERROR_RATE * root).max(1.0 / step as f32),
            step,
        }
    }

    pub fn without_exploration(self) -> Self {
        Self { exploration: 0, ..self }
    }

    /// Whether [`ActorCritic::meet_early`] comes before the critic's step.
    pub fn is_early(&self) -> bool {
        self.step <= FIRST_REWARDS
    }

    /// Whether [`ActorCritic::track`] comes after it.
    pub fn is_tracked(&self) -> bool {
        self.mean_error > 0.0
    }
}

/// The rates of one step of one actor.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pace {
    /// η and κ.
    actor: f32,
    look_ahead: f32,
    /// The critic's step size in this row, before it is divided by an action's chance.
    critic: f32,
}

/// A reward as a learner can take it.
pub(crate) fn bounded(reward: f64) -> f64 {
    reward.clamp(-f64::from(LARGEST), f64::from(LARGEST))
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ActorCritic {
    lines: Box<[Line]>,
    /// In double precision, so that a large constant in the rewards costs no digits.
    baseline: f64,
    mean_error: f32,
    /// Twice the action that it has chosen for its next step, and 1 more if it did so by its policy.
    choice: u32,
}

impl ActorCritic {
    /// It starts with every action equally likely.
    pub fn new(rows: impl Iterator<Item = Row>) -> Self {
        let lines = rows.flat_map(|row| {
            let threshold = move |action: usize| {
                let share = (action as u32 + 1).min(row.actions);
                (u32::from(CERTAIN) * share / row.actions) as u16
            };
            (0..row.actions as usize).step_by(WIDTH).map(move |first| Line {
                step_sizes: [1.0; WIDTH],
                thresholds: std::array::from_fn(|lane| threshold(first + lane)),
                ..Line::default()
            })
        });
        Self { lines: lines.collect(), baseline: 0.0, mean_error: 0.0, choice: 1 }
    }

    /// Takes over all that `other` knows, in its own place in memory. Returns whether that has the same
    /// rows, and has chosen an action of `row`.
    pub fn restore(&mut self, other: &Self, row: Row) -> bool {
        let fits = self.lines.len() == other.lines.len() && other.action().0 < row.actions;
        if fits {
            self.lines.copy_from_slice(&other.lines);
            *self = Self { lines: std::mem::take(&mut self.lines), ..*other };
        }
        fits
    }

    pub fn addresses(&self) -> std::ops::Range<usize> {
        let ends = self.lines.as_ptr_range();
        ends.start.addr()..ends.end.addr()
    }

    #[inline(always)]
    pub fn action(&self) -> ActionId {
        ActionId(self.choice / 2)
    }

    #[inline(always)]
    pub fn choice(&self) -> u32 {
        self.choice
    }

    #[inline(always)]
    fn is_meant(&self) -> bool {
        self.choice % 2 == 1
    }

    /// Asks the processor to fetch `row` while other learners take their turns.
    #[inline(always)]
    pub fn prefetch(&self, row: Row) {
        crate::basics::memory::prefetch(&self.lines, row.first_line as usize);
    }

    /// Chooses its next action, which is one of `row`.
    #[inline(always)]
    pub fn choose(&mut self, row: Row, draw: u32, rates: &Rates) {
        let luck = draw >> 17;
        let is_meant = draw & ((1 << 17) - 1) >= rates.exploration;
        let mut action = self.lines[row.first_line as usize].passed(luck);
        if action as usize == WIDTH {
            std::hint::cold_path();
            action = self.search(row.lines(), luck);
        }
        let action = std::hint::select_unpredictable(is_meant, action, (luck * row.actions) >> 15);
        self.choice = 2 * action + u32::from(is_meant);
    }

    #[inline(never)]
    fn search(&self, lines: std::ops::Range<usize>, luck: u32) -> u32 {
        self.lines[lines].iter().map(|line| line.passed(luck)).sum()
    }

    /// The critic's step, after its action in `row` has led to `next`. Returns δ, and whether the actor's
    /// step is due.
    #[inline(always)]
    pub fn evaluate(&mut self, row: Row, reward: f64, discount: f32, next: Row) -> (f32, bool) {
        let action = self.action().index();
        let earned = (reward - self.baseline) as f32;
        let lines = &mut *self.lines;
        let later = lines[next.first_line as usize].worth;
        let first = &mut lines[row.first_line as usize];
        first.visits = first.visits.wrapping_add(1);
        let is_due = first.visits & row.period_mask == 0;
        let line = &mut lines[row.first_line as usize + action / WIDTH];
        let lane = action % WIDTH;
        let error = (earned - line.values[lane]) + discount * later;
        line.values[lane] += line.step_sizes[lane] * error;
        (error, is_due)
    }

    pub fn meet_early(&mut self, reward: f64, rates: &Rates) {
        if rates.step == 1 || reward > self.baseline {
            self.baseline = reward;
        }
    }

    /// Moves the baseline and the mean |δ|, after a step with this δ.
    #[inline(always)]
    pub fn track(&mut self, error: f32, rates: &Rates) {
        if self.is_meant() {
            self.baseline += f64::from(rates.baseline * error);
            // It stays clear of zero, where arithmetic is slow.
            self.mean_error += rates.mean_error * (error.abs() + 1.0 / LARGEST - self.mean_error);
        }
    }

    /// The actor's step has four parts, of which this is the first. Each is short, so that a processor can
    /// overlap those of several learners. In between, the row's step sizes hold its logits or weights.
    #[inline(always)]
    pub fn pace(&self, row: Row, rates: &Rates) -> Pace {
        let period = (row.period_mask + 1) as f32;
        let visits = self.visits(row).max(1) as f32;
        let root = visits.sqrt().recip();
        let sharpness = rates.inverse_temperature;
        let per_error = (self.mean_error + 1.0 / LARGEST).recip();
        let most = sharpness / (period + visits * (1.0 / FORGETTING));
        Pace {
            actor: period * rates.pace * smaller(ACTOR_RATE * root * per_error, most),
            look_ahead: rates.look_ahead * smaller(per_error, sharpness),
            critic: CRITIC_RATE * root,
        }
    }

    /// The second part moves the preferences, and gives the logits.
    #[inline(always)]
    pub fn prefer(&mut self, row: Row, pace: Pace, rates: &Rates) {
        match &mut self.lines[row.lines()] {
            // With one line, the loops vanish.
            lines @ [_] => prefer(lines, row, pace, rates),
            lines => prefer(lines, row, pace, rates),
        }
    }

    /// The third gives the weights of the softmax.
    #[inline(always)]
    pub fn weigh(&mut self, row: Row) {
        for line in &mut self.lines[row.lines()] {
            line.step_sizes = exp(f32x4::from(line.step_sizes)).to_array();
        }
    }

    /// The last sets the policy, V and the step sizes.
    #[inline(always)]
    pub fn adopt(&mut self, row: Row, pace: Pace, rates: &Rates) {
        match &mut self.lines[row.lines()] {
            lines @ [_] => adopt(lines, row, pace, rates),
            lines => adopt(lines, row, pace, rates),
        }
    }

    pub fn policy(&self, row: Row) -> impl Iterator<Item = f64> {
        let thresholds = self.lines[row.lines()].iter().flat_map(|line| line.thresholds);
        thresholds.take(row.actions as usize).scan(0, |below, threshold| {
            let parts = threshold.saturating_sub(std::mem::replace(below, threshold));
            Some(f64::from(parts) / f64::from(CERTAIN))
        })
    }

    pub fn visits(&self, row: Row) -> u32 {
        self.lines[row.first_line as usize].visits
    }

    /// Gives every member the mean of their memories. Each keeps its own counts of visits, or their
    /// actors would all step together.
    pub fn pool(members: &mut [&mut Self]) {
        let share = (members.len() as f64).recip();
        let mut sums = vec![[0.0; Line::NUMBERS]; members[0].lines.len()];
        for member in members.iter() {
            for (line, sums) in member.lines.iter().zip(&mut sums) {
                sums.iter_mut().zip(line.numbers()).for_each(|(sum, own)| *sum += f64::from(own));
            }
        }
        let means = sums.iter().map(|sums| Line::of_numbers(sums.map(|sum| (share * sum) as f32)));
        let means: Vec<Line> = means.collect();
        let mean =
            |number: fn(&Self) -> f64| share * members.iter().map(|one| number(one)).sum::<f64>();
        let baseline = mean(|one| one.baseline);
        let mean_error = mean(|one| one.mean_error.into()) as f32;
        for member in members {
            for (line, mean) in member.lines.iter_mut().zip(&means) {
                *line = Line { visits: line.visits, ..*mean };
            }
            member.baseline = baseline;
            member.mean_error = mean_error;
        }
    }

    /// How many numbers one with these rows tells at a meeting.
    pub fn numbers_told(rows: impl Iterator<Item = Row>) -> u64 {
        2 + rows.map(|row| 1 + 4 * u64::from(row.actions)).sum::<u64>()
    }
}

impl Line {
    const NUMBERS: usize = 4 * WIDTH + 1;

    /// How many of its thresholds `luck` has reached. All four are compared in one subtraction.
    #[inline(always)]
    fn passed(&self, luck: u32) -> u32 {
        const EACH: u64 = 0x0001_0001_0001_0001;
        let thresholds: u64 = must_cast(self.thresholds);
        let borrows = (u64::from(luck | u32::from(CERTAIN)) * EACH).wrapping_sub(thresholds);
        (!borrows & (EACH << 15)).trailing_zeros() / 16
    }

    /// All but its visits.
    fn numbers(&self) -> [f32; Self::NUMBERS] {
        let quads =
            [self.values, self.preferences, self.step_sizes, self.thresholds.map(f32::from)];
        let mut numbers = [self.worth; Self::NUMBERS];
        numbers[1..].copy_from_slice(quads.as_flattened());
        numbers
    }

    fn of_numbers(numbers: [f32; Self::NUMBERS]) -> Self {
        let quads = numbers[1..].as_chunks::<WIDTH>().0;
        Self {
            values: quads[0],
            preferences: quads[1],
            step_sizes: quads[2],
            thresholds: quads[3].map(|threshold| threshold.round() as u16),
            worth: numbers[0],
            visits: 0,
        }
    }
}

/// For each lane of a row's line, how many lanes there are up to it.
#[inline(always)]
fn ranks(line: usize) -> f32x4 {
    f32x4::from([1.0, 2.0, 3.0, 4.0]) + (WIDTH * line) as f32
}

#[inline(always)]
fn prefer(lines: &mut [Line], row: Row, pace: Pace, rates: &Rates) {
    let worth = lines[0].worth;
    let actions = f32x4::splat(row.actions as f32);
    let present =
        |line: usize, numbers: f32x4| ranks(line).simd_le(actions).select(numbers, f32x4::MIN);
    let mut best = f32x4::MIN;
    let mut highest = f32x4::MIN;
    for (index, line) in lines.iter_mut().enumerate() {
        let preferences = f32x4::from(line.preferences);
        let advantages = f32x4::from(line.values) - worth - rates.temperature * preferences;
        let preferences = present(index, preferences + pace.actor * advantages);
        best = best.fast_max(preferences);
        line.preferences = preferences.to_array();
        line.step_sizes = (pace.look_ahead * advantages).to_array();
    }
    let best = largest(best);
    for (index, line) in lines.iter_mut().enumerate() {
        let preferences =
            (f32x4::from(line.preferences) - best).fast_max(f32x4::splat(-FURTHEST_BEHIND));
        let logits = present(index, preferences + f32x4::from(line.step_sizes));
        highest = highest.fast_max(logits);
        line.preferences = preferences.to_array();
        line.step_sizes = logits.to_array();
    }
    let highest = largest(highest);
    for line in lines {
        line.step_sizes = (f32x4::from(line.step_sizes) - highest).to_array();
    }
}

#[inline(always)]
fn adopt(lines: &mut [Line], row: Row, pace: Pace, rates: &Rates) {
    let actions = f32x4::splat(row.actions as f32);
    let total = lines[1..]
        .iter()
        .fold(f32x4::from(lines[0].step_sizes), |sum, line| sum + f32x4::from(line.step_sizes));
    let per_weight = f32x4::splat(1.0 - rates.epsilon) / sum(total);
    let even = rates.epsilon / actions;
    // Adding a negative zero changes nothing, so the compiler leaves that out.
    let mut so_far = -0.0;
    let mut worth = f32x4::splat(-0.0);
    for (index, line) in lines.iter_mut().enumerate() {
        let chances = f32x4::from(line.step_sizes) * per_weight + even;
        // A lane with no action has the value 0.
        worth += chances * f32x4::from(line.values);
        let [a, b, c, _] = chances.to_array();
        let pairs = chances + f32x4::from([0.0, a, b, c]);
        let [a, b, ..] = pairs.to_array();
        let sums = pairs + f32x4::from([0.0, 0.0, a, b]) + so_far;
        so_far = sums.to_array()[WIDTH - 1];
        let sums = ranks(index).simd_lt(actions).select(sums, f32x4::ONE);
        line.thresholds =
            (sums * f32::from(CERTAIN) + ROUNDER).to_array().map(|sum| sum.to_bits() as u16);
        line.step_sizes = (pace.critic / (chances + RARE)).fast_min(f32x4::ONE).to_array();
    }
    lines[0].worth = sum(worth).to_array()[0];
}

/// Unlike `f32::min`, it is one instruction.
#[inline(always)]
fn smaller(one: f32, other: f32) -> f32 {
    if one < other { one } else { other }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basics::policy::Operator;
    use crate::basics::random::{Purpose, Stream};
    use crate::learn::{Exploration, Plan, Sharpening};

    /// Its final policy in a game of one state, in which the rewards are `means` plus noise.
    fn learned(means: &[f64], operator: Operator, unit: f64, offset: f64) -> Vec<f64> {
        let exploration = Exploration::Constant(0.05);
        let plan = Plan { iterations: 1, operator, sharpening: Sharpening::Off, exploration };
        let row = Row::new(None, means.len());
        let mut learner = ActorCritic::new([row].into_iter());
        let mut random = Stream::new(1, Purpose::Learner, 0);
        for step in 1..=400_000 {
            let rates = Rates::new(plan.stage(0), step, step as f64 / 4e5, false);
            learner.choose(row, random.bits(), &rates);
            let reward =
                bounded(offset + unit * (means[learner.action().index()] + random.unit() - 0.5));
            if rates.is_early() {
                learner.meet_early(reward, &rates);
            }
            let (error, is_due) = learner.evaluate(row, reward, 0.9, row);
            learner.track(error, &rates);
            if is_due {
                let pace = learner.pace(row, &rates);
                learner.prefer(row, pace, &rates);
                learner.weigh(row);
                learner.adopt(row, pace, &rates);
            }
        }
        learner.policy(row).collect()
    }

    #[test]
    fn it_comes_to_the_operators_policy_whatever_the_unit_and_the_level_of_the_rewards() {
        let means = [0.0, 0.5, 0.2, 1.0, -1e6, 0.9];
        for (sharpness, epsilon) in [(2.0, 0.0), (f64::INFINITY, 0.0), (0.0, 0.0)] {
            for (unit, offset) in [(1.0, 0.0), (1e-6, 0.0), (1e3, -1e12)] {
                let operator = Operator { inverse_temperature: sharpness, epsilon };
                let mut due = [0.0; 6];
                operator.apply(&means, &mut due);
                let policy = learned(&means, operator.at(sharpness / unit), unit, offset);
                let miss = policy.iter().zip(due).map(|(own, due)| (own - due).abs());
                assert!(miss.fold(0.0, f64::max) < 0.01, "{sharpness} {unit}: {policy:?} {due:?}");
            }
        }
        let exploring = learned(&[0.0, 1.0], Operator::GREEDY.exploring(0.2), 1.0, 0.0);
        assert!((exploring[0] - 0.1).abs() < 0.002);
    }
}
