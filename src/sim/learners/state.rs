//! One learner apart from its rule or agent: where it is, and what it has counted.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Position, StateId};
use crate::game::Model;
use crate::learn::Knowledge;
use crate::sim::trip_times::TripTimes;

pub(super) const TRAIL: usize = 32;

/// A learner, apart from its rule.
pub(crate) struct LearnerState {
    pub(crate) model: Arc<Model>,
    pub(crate) knowledge: Knowledge,
    pub(super) random: Stream,
    pub(super) position: Position,
    /// The action it has chosen for its next step.
    pub(super) action: ActionId,
    /// The constant rate at which M moves on every step, for rules that do not freeze it.
    pub(super) estimate_rate: Option<f64>,
    pub(super) steps_taken: u64,
    /// The states that its latest steps led to, by step number modulo the length.
    pub(super) trail: [StateId; TRAIL],
    /// Only some learners time their trips.
    pub(super) trips: Option<Box<TripClock>>,
    /// Scratch space for a kernel that is evaluated per step.
    pub(super) next: Vec<(StateId, f64)>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct TripClock {
    began: Option<u64>,
    times: TripTimes,
}

impl TripClock {
    #[inline(never)]
    pub(super) fn arrive(&mut self, step: u64) {
        if let Some(began) = self.began.replace(step) {
            self.times.record(step - began);
        }
    }
}

impl LearnerState {
    pub(super) fn new(
        model: Arc<Model>,
        knowledge: Knowledge,
        random: Stream,
        position: Position,
    ) -> Self {
        let trail = [model.state_at(position); TRAIL];
        Self {
            model,
            knowledge,
            random,
            position,
            action: ActionId::new(0),
            estimate_rate: None,
            steps_taken: 0,
            trail,
            trips: None,

            next: Vec::new(),
        }
    }

    pub fn state(&self) -> StateId {
        self.model.state_at(self.position)
    }

    /// Where its last `steps` steps led, oldest first.
    pub fn trail(&self, steps: usize) -> impl Iterator<Item = StateId> + '_ {
        (TRAIL - steps.min(TRAIL)..TRAIL)
            .map(|age| self.trail[(self.steps_taken as usize + age) % TRAIL])
    }

    pub(crate) fn trip_times(&self) -> Option<&TripTimes> {
        self.trips.as_ref().map(|clock| &clock.times)
    }

    pub(super) fn conclude(&mut self, iteration: u64, intended: Option<&[f64]>) {
        if self.estimate_rate.is_none() {
            self.knowledge.conclude_estimate(iteration);
        }
        self.knowledge.conclude_visits(iteration, intended);
    }

    pub(super) fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("random", &self.random)?;
        out.put("position", &self.position)?;
        out.put("action", &self.action)?;
        out.put("steps_taken", &self.steps_taken)?;
        out.put("trail", &self.trail)?;
        out.put("trips", &self.trips)?;
        self.knowledge.save(out)
    }

    pub(super) fn restore(&mut self, saved: StateReader<'_>) -> Result<()> {
        self.random = saved.get("random")?;
        self.position = saved.get("position")?;
        self.action = saved.get("action")?;
        self.steps_taken = saved.get("steps_taken")?;
        self.trail = saved.get("trail")?;
        self.trips = saved.get("trips")?;
        self.knowledge.restore(saved)
    }
}
