//! One learner apart from its agent and its environment: where it is, and what it has counted.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Position, StateId};
use crate::game::Catalogue;
use crate::learn::Knowledge;
use crate::sim::trip_times::TripTimes;
use crate::sim::vehicle::Vehicle;

pub(crate) const TRAIL: usize = 32;

/// The states that a group's learners see.
#[derive(Clone)]
pub(crate) struct States {
    pub game: Arc<dyn Catalogue>,
    /// So many positions make one state.
    pub resolution: u32,
    /// Whether the census knows only their map positions, as one of planning drivers does.
    pub are_finer_than_census: bool,
}

impl States {
    pub fn of(game: Arc<dyn Catalogue>) -> Self {
        Self { game, resolution: 1, are_finer_than_census: false }
    }

    #[inline]
    pub fn at(&self, position: Position) -> StateId {
        StateId(if self.resolution == 1 { position.0 } else { position.0 / self.resolution })
    }

    #[inline]
    pub fn census_position(&self, state: StateId) -> StateId {
        if self.are_finer_than_census {
            StateId::new(self.game.map_position_of(state))
        } else {
            state
        }
    }
}

pub(crate) struct LearnerState {
    pub states: States,
    pub knowledge: Knowledge,
    pub random: Stream,
    pub position: Position,
    /// The action it has chosen for its next step.
    pub action: ActionId,
    /// The constant rate at which M moves on every step, for rules that do not freeze it.
    pub estimate_rate: Option<f64>,
    pub steps_taken: u64,
    /// The states that its latest steps led to, by step number modulo the length.
    pub trail: [StateId; TRAIL],
    /// Only some learners time their trips.
    pub trips: Option<Box<TripClock>>,
}

/// An outside agent that pools all that it knows. Its visits are counted by the first learner of
/// its group and population, so that it needs no tables.
#[derive(Component, Clone, Serialize, Deserialize)]
pub(crate) struct Teammate {
    pub vehicle: Vehicle,
    pub group: u32,
    pub position: Position,
    /// Where the last census found it.
    pub counted_at: StateId,
    pub action: ActionId,
    /// The reward and the discount of its last step.
    pub last_payment: [f64; 2],
    pub random: Stream,
    #[serde(skip)]
    pub population: u32,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct TripClock {
    began: Option<u64>,
    pub times: TripTimes,
}

impl TripClock {
    #[inline(never)]
    pub fn arrive(&mut self, step: u64) {
        if let Some(began) = self.began.replace(step) {
            self.times.record(step - began);
        }
    }
}

impl LearnerState {
    pub(super) fn new(
        states: States,
        knowledge: Knowledge,
        random: Stream,
        position: Position,
    ) -> Self {
        let trail = [states.at(position); TRAIL];
        Self {
            states,
            knowledge,
            random,
            position,
            action: ActionId::new(0),
            estimate_rate: None,
            steps_taken: 0,
            trail,
            trips: None,
        }
    }

    pub fn state(&self) -> StateId {
        self.states.at(self.position)
    }

    /// Counts a step that led to `state`.
    #[inline]
    pub fn leave_trail(&mut self, state: StateId) {
        self.trail[self.steps_taken as usize % TRAIL] = state;
        self.steps_taken += 1;
    }

    /// Where its last `steps` steps led, oldest first.
    pub fn trail(&self, steps: usize) -> impl Iterator<Item = StateId> + '_ {
        (TRAIL - steps.min(TRAIL)..TRAIL)
            .map(|age| self.trail[(self.steps_taken as usize + age) % TRAIL])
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
