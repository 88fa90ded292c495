//! One learner's Q, policy and estimate.

use serde::{Deserialize, Serialize};

use super::blur::Blur;
use super::experience::{Backing, Experience};
use crate::basics::error::{Error, Result};
use crate::basics::policy::{Backup, Operator, maximum, uniform_policy};
use crate::basics::random::alias::{self, Builder, Slot};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Space, StateId};
use crate::learn::tabular::{StepSize, StepSizes};
use crate::learn::{Averaging, Stage};
use crate::results::Stabiliser;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Method {
    pub backup: Backup,
    pub averaging: Averaging,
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
    slots: Vec<Slot>,
}

/// What a checkpoint keeps. All but `visits` is by pair.
#[derive(Serialize, Deserialize)]
struct Known {
    q: Vec<f64>,
    /// As Q was when the iteration began.
    earlier_q: Vec<f64>,
    behaviour: Vec<f64>,
    estimate: Vec<f64>,
    /// Where the estimate is heading.
    outlook: Vec<f64>,
    visits: Vec<f64>,
    blur: Blur,
    experience: Option<Experience>,
}

impl EpisodicQmi {
    pub fn new(space: Space, states: usize, method: Method) -> Self {
        let (pairs, behaviour) = (space.pair_count(), uniform_policy(&space));
        let estimate: Vec<f64> = behaviour.iter().map(|chance| chance / states as f64).collect();
        let known = Known {
            q: vec![0.0; pairs],
            earlier_q: vec![0.0; pairs],
            behaviour,
            outlook: estimate.clone(),
            estimate,
            visits: vec![0.0; space.state_count()],
            blur: Blur::default(),
            experience: method.replays.then(|| Experience::new(&space)),
        };
        let step_sizes = (!method.replays).then(|| StepSizes::new(method.step_size, pairs));
        Self { space, states, method, known, step_sizes, slots: vec![Slot::default(); pairs] }
    }

    /// The behaviour is fixed for the iteration.
    pub fn begin(&mut self, stage: Stage) {
        self.known.behaviour =
            self.known.blur.soften(stage.policy).policy(&self.space, &self.known.q);
        self.known.earlier_q.copy_from_slice(&self.known.q);
        self.step_sizes.iter_mut().for_each(StepSizes::begin_iteration);
        self.build_samplers();
    }

    fn build_samplers(&mut self) {
        let mut builder = Builder::default();
        for pairs in self.space.states().map(|row| self.space.row(row)) {
            let chances = &self.known.behaviour[pairs.clone()];
            builder.build(chances, |action| action as u32, &mut self.slots[pairs]);
        }
    }

    #[inline]
    pub fn act(&self, row: StateId, bits: u32) -> ActionId {
        ActionId(alias::sample(&self.slots[self.space.row(row)], bits))
    }

    /// A visit counts towards the estimate only if no exploration has led there.
    #[inline]
    pub fn count(&mut self, row: StateId) {
        self.known.visits[row.index()] += 1.0;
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
        if let Some(experience) = &mut self.known.experience {
            experience.remember(pair, seen.reward, seen.next);
        } else if let Some(size) = self.step_sizes.as_mut().map(|sizes| sizes.next(pair)) {
            let later = seen.next.map_or(0.0, |next| self.value(next));
            self.known.q[pair] +=
                size * (seen.reward + self.method.discount * later - self.known.q[pair]);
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
        self.fold_visits(stage.iteration);
        let (space, method, known) = (&self.space, self.method, &mut self.known);
        if let Some(experience) = &mut known.experience {
            let operator = match method.backup {
                Backup::Max => Operator::GREEDY,
                Backup::Expected => known.blur.soften(stage.policy),
            };
            let backing = Backing { operator, discount: method.discount };
            match method.has_horizon {
                true => experience.replay_episodes(space, self.states, backing, &mut known.q),
                false => experience.replay_stationary(space, backing, &mut known.q),
            }
            if let StepSize::Visits { memory, .. } = method.step_size {
                experience.fade(memory);
            }
        }
        if method.averaging.stabiliser == Stabiliser::Averaged {
            known.blur.follow(space, &known.estimate, &known.earlier_q, &known.q);
        }
    }

    /// Each visit is shared among the actions as the behaviour would share it, which has the same
    /// mean as counting the pairs and less noise.
    fn fold_visits(&mut self, iteration: u64) {
        let (weight, look) =
            (self.method.averaging.weight(iteration), self.method.averaging.look(iteration));
        let Known { visits, behaviour, estimate, outlook, .. } = &mut self.known;
        for (time, visits) in visits.chunks_mut(self.states).enumerate() {
            let total: f64 = visits.iter().sum();
            for (state, visits) in visits.iter_mut().enumerate().filter(|_| total > 0.0) {
                let mass = std::mem::take(visits) / total;
                for pair in self.space.row(StateId::new(time * self.states + state)) {
                    let flow = mass * behaviour[pair];
                    estimate[pair] += weight * (flow - estimate[pair]);
                    outlook[pair] = estimate[pair] + look * (flow - estimate[pair]);
                }
            }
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
            if mass > f64::MIN_POSITIVE {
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
        self.build_samplers();
        self.step_sizes.iter_mut().try_for_each(|sizes| sizes.restore(saved))
    }
}
