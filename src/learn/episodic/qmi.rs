//! One learner's Q, policy and estimate.

use serde::{Deserialize, Serialize};

use super::curiosity::Curiosity;
use super::experience::{Backing, Experience};
use super::pace::Pace;
use super::steering::{Steering, approach};
use crate::basics::error::{Error, Result};
use crate::basics::policy::{Backup, Operator, maximum, uniform_policy};
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Space, StateId};
use crate::learn::Stage;
use crate::learn::tabular::{StepSize, StepSizes};
use crate::results::Stabiliser;

/// The golden ratio's share of all draws, whose multiples spread out the most evenly.
const GOLDEN_STEP: u32 = 0x9E37_79B9;
/// In a row with less of the estimate than this, the latest behaviour is published.
const LEAST_MASS: f64 = 1e-10;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Method {
    pub backup: Backup,
    pub pace: Pace,
    pub step_size: StepSize,
    /// Whether Q comes from all remembered steps after each iteration, and not from each step at once.
    pub replays: bool,
    pub discount: f64,
    pub has_horizon: bool,
}

/// All that one step shows the learner.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seen {
    pub row: StateId,
    pub action: ActionId,
    pub reward: f64,
    /// `None` at the end of an episode.
    pub next: Option<StateId>,
}

pub(crate) struct EpisodicQmi {
    pub space: Space,
    /// The rows of one time.
    states: usize,
    method: Method,
    known: Known,
    step_sizes: Option<StepSizes>,
    /// By pair: the last draw that gives this action or an earlier one.
    bounds: Vec<i64>,
}

/// What a checkpoint keeps.
#[derive(Serialize, Deserialize)]
struct Known {
    /// These four are by pair.
    q: Vec<f64>,
    behaviour: Vec<f64>,
    estimate: Vec<f64>,
    /// Where the estimate is heading.
    outlook: Vec<f64>,
    /// By row: the counted visits of this iteration, and the draw of the latest.
    visits: Vec<f64>,
    draws: Vec<u32>,
    steering: Steering,
    memory: Option<(Experience, Curiosity)>,
}

impl EpisodicQmi {
    pub fn new(space: Space, states: usize, method: Method, random: &mut Stream) -> Self {
        let (pairs, behaviour) = (space.pair_count(), uniform_policy(&space));
        let estimate: Vec<f64> = behaviour.iter().map(|chance| chance / states as f64).collect();
        let known = Known {
            q: vec![0.0; pairs],
            behaviour,
            outlook: estimate.clone(),
            estimate,
            visits: vec![0.0; space.state_count()],
            draws: space.states().map(|_| random.bits()).collect(),
            steering: Steering::new(&space),
            memory: method.replays.then(|| (Experience::new(&space), Curiosity::new(&space))),
        };
        let step_sizes = (!method.replays).then(|| StepSizes::new(method.step_size, pairs));
        Self { space, states, method, known, step_sizes, bounds: vec![0; pairs] }
    }

    /// The behaviour is fixed for the iteration.
    pub fn begin(&mut self, stage: Stage) {
        let Known { steering, behaviour, q, .. } = &mut self.known;
        for row in self.space.states() {
            let pairs = self.space.row(row);
            steering.choose(
                &self.space,
                row,
                stage.policy,
                &q[pairs.clone()],
                &mut behaviour[pairs],
            );
        }
        self.step_sizes.iter_mut().for_each(StepSizes::begin_iteration);
        self.set_bounds();
    }

    fn set_bounds(&mut self) {
        for pairs in self.space.states().map(|row| self.space.row(row)) {
            let mut total = 0.0;
            for pair in pairs {
                total += self.known.behaviour[pair];
                self.bounds[pair] = (total * (1u64 << 32) as f64 + 0.5) as i64 - 1;
            }
        }
    }

    /// An action of the behaviour, at a step that does not count towards the estimate.
    #[inline]
    pub fn act(&self, row: StateId, draw: u32) -> ActionId {
        let bounds = &self.bounds[self.space.row(row)];
        ActionId::new(bounds[..bounds.len() - 1].partition_point(|&bound| bound < i64::from(draw)))
    }

    /// The same, unless an action leads towards what has not been tried for a while.
    #[inline]
    pub fn seek(&self, row: StateId, draw: u32) -> ActionId {
        let lead = self.known.memory.as_ref().and_then(|(_, curiosity)| curiosity.lead(row));
        lead.unwrap_or_else(|| self.act(row, draw))
    }

    /// An action of the behaviour at a step that counts. A row's draws are spread evenly from a random first one, so that
    /// the learner's own dice add next to no noise to its visits.
    #[inline]
    pub fn visit(&mut self, row: StateId) -> ActionId {
        let draw = self.known.draws[row.index()].wrapping_add(GOLDEN_STEP);
        self.known.draws[row.index()] = draw;
        self.known.visits[row.index()] += 1.0;
        self.act(row, draw)
    }

    /// Takes the iteration's visits and behaviour from agents that have chosen for themselves.
    pub fn count_choices(&mut self, choices: &[f64]) {
        for (row, visits) in self.space.states().zip(&mut self.known.visits) {
            *visits = choices[self.space.row(row)].iter().sum();
            for pair in self.space.row(row).filter(|_| *visits > 0.0) {
                self.known.behaviour[pair] = choices[pair] / *visits;
            }
        }
    }

    #[cfg(feature = "python")]
    pub fn start_from(&mut self, flows: Vec<f64>) {
        self.known.outlook.clone_from(&flows);
        self.known.estimate = flows;
    }

    #[inline]
    pub fn learn(&mut self, seen: Seen) {
        let pair = self.space.pair(seen.row, seen.action);
        if let Some((experience, curiosity)) = &mut self.known.memory {
            curiosity.note(pair);
            experience.remember(pair, seen.reward, seen.next);
        } else if let Some(size) = self.step_sizes.as_mut().map(|sizes| sizes.next(pair)) {
            let later = seen.next.map_or(0.0, |next| self.value(next));
            let target = seen.reward + self.method.discount * later;
            self.known.q[pair] += size * (target - self.known.q[pair]);
        }
    }

    fn value(&self, row: StateId) -> f64 {
        let (pairs, Known { q, behaviour, .. }) = (self.space.row(row), &self.known);
        match self.method.backup {
            Backup::Max => maximum(&q[pairs]),
            Backup::Expected => pairs.map(|pair| behaviour[pair] * q[pair]).sum(),
        }
    }

    pub fn end(&mut self, stage: Stage) {
        let pace = self.method.pace;
        let weight = pace.weight(stage.iteration);
        self.fold_visits(weight, pace.look(stage.iteration));
        self.replay(stage.policy, weight);
        if pace.averaging.stabiliser == Stabiliser::Averaged {
            let Known { steering, behaviour, q, .. } = &mut self.known;
            steering.follow(&self.space, weight, behaviour, q);
        }
    }

    /// Each visit is shared among the actions as the behaviour would share it, which has the same
    /// mean as counting the pairs and less noise.
    fn fold_visits(&mut self, weight: f64, look: f64) {
        let Known { visits, behaviour, estimate, outlook, .. } = &mut self.known;
        for (time, visits) in visits.chunks_mut(self.states).enumerate() {
            let total: f64 = visits.iter().sum();
            for (state, visits) in visits.iter_mut().enumerate().filter(|_| total > 0.0) {
                let mass = std::mem::take(visits) / total;
                for pair in self.space.row(StateId::new(time * self.states + state)) {
                    let flow = mass * behaviour[pair];
                    approach(&mut estimate[pair], flow, weight);
                    outlook[pair] = estimate[pair] + look * (flow - estimate[pair]);
                }
            }
        }
    }

    fn replay(&mut self, operator: Operator, weight: f64) {
        let (space, method) = (&self.space, self.method);
        let Known { memory: Some((experience, curiosity)), steering, q, .. } = &mut self.known
        else {
            return;
        };
        let choose = |row: StateId, q: &[f64], chances: &mut [f64]| match method.backup {
            Backup::Max => Operator::GREEDY.apply(q, chances),
            Backup::Expected => steering.choose(space, row, operator, q, chances),
        };
        let backing = Backing { choose: &choose, discount: method.discount };
        match method.has_horizon {
            true => experience.replay_episodes(space, self.states, backing, q),
            false => experience.replay_stationary(space, backing, q),
        }
        curiosity.plan(space, experience, method.has_horizon);
        // The kernel moves only as fast as the estimate does.
        if let StepSize::Visits { memory, .. } = method.step_size {
            experience.fade(memory.powf(weight));
        }
    }

    pub fn q(&self) -> &[f64] {
        &self.known.q
    }

    pub fn estimate(&self) -> &[f64] {
        &self.known.estimate
    }

    /// The flows that its rewards and moves are to come from.
    pub fn outlook(&self) -> &[f64] {
        &self.known.outlook
    }

    /// Each action as often as the estimate has it, so that a crowd which follows this has those flows.
    pub fn policy(&self) -> Vec<f64> {
        let mut policy = self.known.behaviour.clone();
        for pairs in self.space.states().map(|row| self.space.row(row)) {
            let mass: f64 = self.known.estimate[pairs.clone()].iter().sum();
            if mass > LEAST_MASS {
                pairs.for_each(|pair| policy[pair] = self.known.estimate[pair] / mass);
            }
        }
        policy
    }

    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("known", &self.known)?;
        self.step_sizes.iter().try_for_each(|sizes| sizes.save(out))
    }

    pub fn restore(&mut self, saved: StateReader<'_>) -> Result<()> {
        self.known = saved.get("known")?;
        if self.known.behaviour.len() != self.space.pair_count() {
            return Err(Error::input("its learners do not fit the scenario"));
        }
        self.set_bounds();
        self.step_sizes.iter_mut().try_for_each(|sizes| sizes.restore(saved))
    }
}
