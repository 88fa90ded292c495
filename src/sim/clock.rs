//! Where a run is, and what falls due in the present run of the schedule.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::setup::Setup;
use crate::basics::figure::Count;

/// A tick with more learner steps than this is spread over several runs of the schedule, so that
/// a run can stop promptly.
const MOST_STEPS_AT_ONCE: u64 = 2_000_000;

/// The parts of a run, in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Phase {
    /// The learners learn, and the crowd follows what they publish.
    #[default]
    Training,
    /// The policy is frozen, and the crowd runs on until its census is steady.
    Settling,
    /// The settled crowd runs on while the gain from deviating is measured.
    Probing,
    /// Only the referee has work left.
    Judging,
}

/// Where a run is. Within a tick it already counts that tick.
#[derive(Resource, Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Clock {
    pub(crate) phase: Phase,
    /// The outer iteration, counted from 0.
    pub(crate) iteration: u64,
    /// Ticks completed in the whole run.
    pub(crate) tick: u64,
    ticks_in_iteration: u64,
    /// Each learner's steps in this iteration, the present batch included.
    pub(crate) steps: u64,
    steps_before_tick: u64,
    /// The steps that each learner takes now.
    pub(crate) batch: u64,
    pub(crate) begins_iteration: bool,
    pub(crate) ends_tick: bool,
    pub(crate) ends_iteration: bool,
}

impl Clock {
    /// The part of the run.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// The outer iteration of the latest tick, counted from 0.
    pub fn iteration(&self) -> u64 {
        self.iteration
    }

    /// The ticks of the whole run so far.
    pub fn tick(&self) -> u64 {
        self.tick
    }

    pub(super) fn advance(&mut self, setup: &Setup) {
        if self.ends_tick {
            self.steps_before_tick = self.steps;
        }
        if self.phase != Phase::Training {
            *self = Self {
                batch: 1,
                begins_iteration: false,
                ends_tick: true,
                ends_iteration: false,
                tick: self.tick + 1,
                ..*self
            };
            return;
        }
        if self.ends_iteration {
            *self = Self { iteration: self.iteration + 1, tick: self.tick, ..Self::default() };
        }
        let ticks = setup.ticks;
        let due = (u128::from(setup.steps) * u128::from(self.ticks_in_iteration + 1)
            / u128::from(ticks)) as u64;
        self.begins_iteration = self.ticks_in_iteration == 0 && self.steps == 0;
        let most = if setup.is_driven_from_outside {
            1
        } else {
            (MOST_STEPS_AT_ONCE / setup.learners()).max(100)
        };
        self.batch = (due - self.steps).min(most);
        self.steps += self.batch;
        self.ends_tick = self.steps == due;
        self.ticks_in_iteration += u64::from(self.ends_tick);
        self.tick += u64::from(self.ends_tick);
        self.ends_iteration = self.ticks_in_iteration == ticks;
    }

    /// What the run is doing, for a progress bar.
    pub(crate) fn activity(&self, setup: &Setup) -> String {
        let [iteration, iterations, tick] =
            [self.iteration + 1, setup.iterations, self.tick].map(Count);
        match self.phase {
            Phase::Training => format!("learning, iteration {iteration} of {iterations}"),
            Phase::Settling => format!("the crowd settles, tick {tick}"),
            Phase::Probing => format!("measuring the gain from deviating, tick {tick}"),
            Phase::Judging => "the referee solves the game".into(),
        }
    }

    /// The number of the tick that is under way, also in a batch that does not end it.
    pub(crate) fn present_tick(&self) -> u64 {
        self.tick + u64::from(!self.ends_tick)
    }

    /// Whether this tick's steps reached a multiple of `interval`.
    pub(crate) fn crossed(&self, interval: u64) -> bool {
        self.steps / interval > self.steps_before_tick / interval
    }

    /// Each learner's steps in the whole run.
    pub(crate) fn samples(&self, setup: &Setup) -> u64 {
        self.iteration.saturating_mul(setup.steps).saturating_add(self.steps)
    }
}

pub(super) fn advance_clock(mut clock: ResMut<Clock>, setup: Res<Setup>) {
    clock.advance(&setup);
}

pub(super) fn iteration_begins(clock: Res<Clock>) -> bool {
    clock.begins_iteration
}

pub(super) fn tick_ends(clock: Res<Clock>) -> bool {
    clock.ends_tick
}

pub(crate) fn learners_share(clock: Res<Clock>, setup: Res<Setup>) -> bool {
    clock.phase == Phase::Training && setup.groups.iter().any(|group| group.sharing.is_some())
}

pub(super) fn iteration_ends(clock: Res<Clock>) -> bool {
    clock.ends_iteration
}

pub(crate) fn training_ends(clock: Res<Clock>, setup: Res<Setup>) -> bool {
    clock.ends_iteration && clock.iteration + 1 == setup.iterations
}

pub(crate) fn during(phase: Phase) -> impl Fn(Res<Clock>) -> bool {
    move |clock| clock.phase == phase
}
