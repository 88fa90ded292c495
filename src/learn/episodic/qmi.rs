//! How one learner chooses its actions and updates Q. Its rows here are those of its own population,
//! numbered without gaps, and its pairs are those of its [`Knowledge`].

use serde::{Deserialize, Serialize};

use super::curiosity::Curiosity;
use super::experience::{Backing, Experience};
use super::proximal::ProximalPolicy;
use crate::basics::error::{Error, Result};
use crate::basics::policy::{Backup, Operator, maximum, uniform_policy};
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Space, StateId};
use crate::learn::sharing::average;
use crate::learn::tabular::{StepSize, StepSizes};
use crate::learn::{Knowledge, OwnRows, Stage};
use crate::results::Stabiliser;

/// The golden ratio's share of all draws, whose multiples spread out the most evenly.
const GOLDEN_STEP: u32 = 0x9E37_79B9;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Method {
    pub backup: Backup,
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
    state: State,
    step_sizes: Option<StepSizes>,
    /// By pair: the last draw that gives this action or an earlier one.
    bounds: Vec<i64>,
}

/// What a checkpoint keeps.
#[derive(Serialize, Deserialize)]
struct State {
    /// By pair.
    behaviour: Vec<f64>,
    /// By row: the draw of the latest counted visit.
    draws: Vec<u32>,
    proximal: ProximalPolicy,
    memory: Option<(Experience, Curiosity)>,
}

impl EpisodicQmi {
    /// `knowledge` has only the pairs of `rows`.
    pub fn new(knowledge: &Knowledge, rows: OwnRows, method: Method, random: &mut Stream) -> Self {
        let space = Space::new(rows.iter().map(|row| knowledge.space.row(row).len()));
        let pairs = space.pair_count();
        let state = State {
            behaviour: uniform_policy(&space),
            draws: space.states().map(|_| random.bits()).collect(),
            proximal: ProximalPolicy::new(&space),
            memory: method.replays.then(|| (Experience::new(&space), Curiosity::new(&space))),
        };
        let step_sizes = (!method.replays).then(|| StepSizes::new(method.step_size, pairs));
        Self { space, states: rows.states, method, state, step_sizes, bounds: vec![0; pairs] }
    }

    /// The behaviour is fixed for the iteration.
    pub fn begin(&mut self, knowledge: &Knowledge, stage: Stage) {
        let State { proximal, behaviour, .. } = &mut self.state;
        for row in self.space.states() {
            let pairs = self.space.row(row);
            proximal.choose(
                &self.space,
                row,
                stage.policy,
                &knowledge.q[pairs.clone()],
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
                total += self.state.behaviour[pair];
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
        let lead = self.state.memory.as_ref().and_then(|(_, curiosity)| curiosity.lead(row));
        lead.unwrap_or_else(|| self.act(row, draw))
    }

    /// An action of the behaviour at a step that counts. A row's draws are spread evenly from a
    /// random first one, so that the learner's own dice add next to no noise to its visits.
    #[inline]
    pub fn visit(&mut self, knowledge: &mut Knowledge, row: StateId) -> ActionId {
        let draw = self.state.draws[row.index()].wrapping_add(GOLDEN_STEP);
        self.state.draws[row.index()] = draw;
        let action = self.act(row, draw);
        knowledge.visits[self.space.pair(row, action)] += 1.0;
        action
    }

    #[inline]
    pub fn learn(&mut self, knowledge: &mut Knowledge, seen: Seen) {
        let (pair, q) = (self.space.pair(seen.row, seen.action), &mut knowledge.q);
        if let Some((experience, curiosity)) = &mut self.state.memory {
            curiosity.note(pair);
            experience.remember(pair, seen.reward, seen.next);
        } else if let Some(size) = self.step_sizes.as_mut().map(|sizes| sizes.next(pair)) {
            let later = seen.next.map_or(0.0, |next| self.value(q, next));
            let target = seen.reward + self.method.discount * later;
            q[pair] += size * (target - q[pair]);
        }
    }

    fn value(&self, q: &[f64], row: StateId) -> f64 {
        let pairs = self.space.row(row);
        match self.method.backup {
            Backup::Max => maximum(&q[pairs]),
            Backup::Expected => pairs.map(|pair| self.state.behaviour[pair] * q[pair]).sum(),
        }
    }

    pub fn end(&mut self, knowledge: &mut Knowledge, stage: Stage) {
        let weight = knowledge.averaging.weight(stage.iteration);
        knowledge.conclude_flows(stage.iteration, &self.state.behaviour);
        self.replay(&mut knowledge.q, stage.policy, weight);
        if knowledge.averaging.stabiliser == Stabiliser::Averaged {
            self.state.proximal.follow(&self.space, weight, &self.state.behaviour, &knowledge.q);
        }
    }

    fn replay(&mut self, q: &mut [f64], operator: Operator, weight: f64) {
        let (space, method) = (&self.space, self.method);
        let State { memory: Some((experience, curiosity)), proximal, .. } = &mut self.state else {
            return;
        };
        let choose = |row: StateId, q: &[f64], chances: &mut [f64]| match method.backup {
            Backup::Max => Operator::GREEDY.apply(q, chances),
            Backup::Expected => proximal.choose(space, row, operator, q, chances),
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

    /// By pair.
    pub fn behaviour(&self) -> &[f64] {
        &self.state.behaviour
    }

    /// Gives every member all that any of them remembers. Returns how many numbers each has to tell.
    pub fn pool(members: &mut [&mut Self]) -> usize {
        let mut numbers = average(members, |one| &mut one.state.behaviour);
        members.iter_mut().for_each(|member| member.set_bounds());
        let mut policies: Vec<_> = members.iter_mut().map(|one| &mut one.state.proximal).collect();
        numbers += ProximalPolicy::pool(&mut policies);
        let memories = members.iter_mut().filter_map(|one| one.state.memory.as_mut());
        let (mut experiences, mut curiosities): (Vec<_>, Vec<_>) =
            memories.map(|(experience, curiosity)| (experience, curiosity)).unzip();
        if !experiences.is_empty() {
            numbers += Experience::pool(&mut experiences, |member, pair| {
                curiosities[member].is_fresh(pair)
            });
            numbers += Curiosity::pool(&mut curiosities);
        }
        numbers
    }

    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("episodic", &self.state)?;
        self.step_sizes.iter().try_for_each(|sizes| sizes.save(out))
    }

    pub fn restore(&mut self, saved: StateReader<'_>) -> Result<()> {
        self.state = saved.get("episodic")?;
        if self.state.behaviour.len() != self.space.pair_count() {
            return Err(Error::input("its learners do not fit the scenario"));
        }
        self.set_bounds();
        self.step_sizes.iter_mut().try_for_each(|sizes| sizes.restore(saved))
    }
}
