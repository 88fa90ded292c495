//! The game's side of a learner: it starts the vehicle, and steps it under a frozen or a live mean field.

use std::any::Any;

use super::state::{LearnerState, Teammate};
use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, PopulationId, Position, StateId};
use crate::learn::{FixedPolicy, Group, Knowledge, Observation, Stage};
use crate::referee::Terms;
use crate::sim::census::Census;
use crate::sim::vehicle::Vehicle;

/// A rough cost in nanoseconds, to decide whether threads pay.
pub(crate) const STEP_COST: u64 = 15;

/// Makes an environment for each learner of a group.
pub(crate) trait Environments: Send + Sync {
    fn first_position(
        &self,
        seed: u64,
        vehicle: Vehicle,
        population: PopulationId,
        random: &mut Stream,
    ) -> Position;

    /// With what the learner knows at first.
    fn start(
        &self,
        group: &Group,
        population: PopulationId,
        random: &mut Stream,
    ) -> (Box<dyn Environment>, Knowledge);

    /// About how many numbers a learner goes through when an iteration begins or ends.
    fn table_size(&self) -> u64;

    /// Roughly the nanoseconds of a batch.
    fn cost(&self, steps: u64, _steps_in_iteration: u64) -> u64 {
        STEP_COST * (steps + 4)
    }

    /// Erring on the high side.
    fn bytes_per_learner(&self, terms: &Terms, group: &Group) -> f64;
}

/// An agent that is made for one environment asks for it by its type, and gets a loop compiled for
/// the two. Any other goes through [`Self::travel`].
pub(crate) trait Environment: Any + Send + Sync {
    /// An outer iteration of `steps` steps begins.
    fn begin(&mut self, own: &mut LearnerState, _: Stage, _steps: u64) {
        self.adopt_estimate(own);
    }

    /// Works out what follows from the learner's estimate, which has just changed.
    fn adopt_estimate(&mut self, own: &LearnerState);

    fn travel(
        &mut self,
        own: &mut LearnerState,
        decider: &mut dyn Decider,
        batch: Batch<'_>,
    ) -> Result<()>;

    /// Takes one step with each of `teammates`, if it has a quicker way than putting each in the
    /// learner's place. Returns whether it did. They follow `policy` once training has ended.
    fn step_teammates(
        &mut self,
        _: &mut LearnerState,
        _teammates: &mut [Teammate],
        _policy: Option<&FixedPolicy>,
        _: Batch<'_>,
    ) -> Result<bool> {
        Ok(false)
    }

    /// Whether its values are plain sums, as those of a trip are.
    fn is_undiscounted(&self) -> bool {
        false
    }

    /// A pair whose reward is not finite under the learner's estimate.
    fn unbounded_reward(&self) -> Option<usize> {
        None
    }

    fn save(&self, _: &mut StateWriter) -> Result<()> {
        Ok(())
    }

    fn restore(&mut self, _: StateReader<'_>) -> Result<()> {
        Ok(())
    }
}

impl dyn Environment {
    pub fn of_type<E: Environment>(&self) -> Option<&E> {
        (self as &dyn Any).downcast_ref()
    }

    pub fn of_type_mut<E: Environment>(&mut self) -> Option<&mut E> {
        (self as &mut dyn Any).downcast_mut()
    }
}

/// The steps that a learner takes now.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    pub steps: u64,
    /// Those of this iteration before them, and in all of it.
    pub earlier_steps: u64,
    pub steps_in_iteration: u64,
    /// `None` if the learner is paid by its own estimate.
    pub census: Option<&'a Census>,
    /// Where that census found it.
    pub counted_at: StateId,
}

impl Batch<'_> {
    /// One step, for an environment that knows by itself what it pays.
    pub const SINGLE: Self = Self {
        steps: 1,
        earlier_steps: 0,
        steps_in_iteration: 1,
        census: None,
        counted_at: StateId::new(0),
    };
}

/// The agent's side of a step.
pub(crate) trait Decider {
    fn choose(&mut self, knowledge: &Knowledge, state: StateId, random: &mut Stream) -> ActionId;

    fn learn(&mut self, knowledge: &mut Knowledge, seen: Observation, random: &mut Stream);
}

impl Decider for &mut (dyn Decider + '_) {
    fn choose(&mut self, knowledge: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        (**self).choose(knowledge, state, random)
    }

    fn learn(&mut self, knowledge: &mut Knowledge, seen: Observation, random: &mut Stream) {
        (**self).learn(knowledge, seen, random);
    }
}
