//! The environment of a game whose states lie in one table.

use std::sync::{Arc, OnceLock};

use super::stepping::{Effect, PopulationSource};
use crate::basics::error::Result;
use crate::basics::random::keyed::TickKey;
use crate::basics::random::{Purpose, Stream};
use crate::basics::space::{PopulationId, Position, StateId};
use crate::game::{Model, Moves, Population};
use crate::learn::{FixedPolicy, Group, Knowledge, Observation};
use crate::referee::Terms;
use crate::results::Feedback;
use crate::sim::learners::{Batch, Decider, Environment, Environments, LearnerState, Teammate};
use crate::sim::vehicle::Vehicle;

/// Bytes.
const PER_LEARNER: f64 = 2000.0;
const PER_PAIR: f64 = 90.0;
const PER_STATE: f64 = 48.0;
/// For its own moves if they depend on its estimate, and otherwise perhaps for steps drawn ahead.
const PER_MOVING_TRANSITION: f64 = 12.0;
const PER_FIXED_TRANSITION: f64 = 28.0;

/// What all learners have in common is worked out when the first needs it.
pub(crate) struct TableEnvironments {
    model: Arc<Model>,
    usable: OnceLock<Vec<StateId>>,
    moves: OnceLock<Arc<Moves>>,
}

impl TableEnvironments {
    pub fn new(model: Arc<Model>) -> Self {
        Self { model, usable: OnceLock::new(), moves: OnceLock::new() }
    }

    /// Gives each vehicle its first position, evenly at random over the usable states.
    pub(super) fn placement(&self, seed: u64) -> impl Fn(Vehicle) -> Position {
        let resolution = self.model.resolution() as u64;
        let usable = self.usable.get_or_init(|| self.model.usable_states().collect());
        let key = TickKey::new(seed, Purpose::Placement, 0);
        move |Vehicle(vehicle)| {
            let drawn = (u64::from(key.draw(vehicle)) * usable.len() as u64 * resolution) >> 32;
            let state = usable[(drawn / resolution) as usize];
            Position(state.0 * resolution as u32 + (drawn % resolution) as u32)
        }
    }

    pub fn environment(&self, group: &Group, random: &mut Stream) -> (TableEnvironment, Knowledge) {
        let model = &self.model;
        let environment = TableEnvironment {
            model: Arc::clone(model),
            freezes_estimate: group.feedback == Feedback::Estimate && group.estimate_rate.is_none(),
            rewards: Vec::new(),
            moves: Arc::clone(self.moves.get_or_init(|| Arc::new(Moves::new(model, &model.start)))),
            next: Vec::new(),
        };
        let estimate = random.distribution(model.state_count());
        (environment, Knowledge::new(Arc::clone(&model.space), estimate, group.averaging))
    }
}

impl Environments for TableEnvironments {
    fn first_position(
        &self,
        seed: u64,
        vehicle: Vehicle,
        _: PopulationId,
        _: &mut Stream,
    ) -> Position {
        self.placement(seed)(vehicle)
    }

    fn start(
        &self,
        group: &Group,
        _: PopulationId,
        random: &mut Stream,
    ) -> (Box<dyn Environment>, Knowledge) {
        let (environment, knowledge) = self.environment(group, random);
        (Box::new(environment), knowledge)
    }

    fn table_size(&self) -> u64 {
        self.model.space.pair_count() as u64
    }

    fn bytes_per_learner(&self, _: &Terms, _: &Group) -> f64 {
        let model = &self.model;
        let per_transition = if model.game.motion_reads_population() {
            PER_MOVING_TRANSITION
        } else {
            PER_FIXED_TRANSITION
        };
        PER_LEARNER
            + PER_PAIR * model.space.pair_count() as f64
            + PER_STATE * model.state_count() as f64
            + per_transition * model.successors.len() as f64
    }
}

pub(crate) struct TableEnvironment {
    pub model: Arc<Model>,
    freezes_estimate: bool,
    /// What the game pays and how it moves under the learner's frozen estimate.
    rewards: Vec<f64>,
    moves: Arc<Moves>,
    /// Scratch space for a kernel that is evaluated per step.
    next: Vec<(StateId, f64)>,
}

/// Takes a batch of steps in any environment, and in a table by a loop compiled for `decider`.
pub(crate) fn travel<D: Decider>(
    own: &mut LearnerState,
    environment: &mut dyn Environment,
    decider: D,
    batch: Batch<'_>,
) -> Result<D> {
    if let Some(table) = environment.of_type_mut::<TableEnvironment>() {
        return Ok(table.travel_with(own, decider, batch));
    }
    let mut decider = decider;
    environment.travel(own, &mut decider, batch).map(|()| decider)
}

impl TableEnvironment {
    /// By pair, if a batch's rewards are fixed and its positions are states.
    pub fn fixed_rewards(&self, batch: Batch<'_>) -> Option<&[f64]> {
        let is_fixed =
            self.freezes_estimate && batch.census.is_none() && self.model.resolution() == 1;
        is_fixed.then_some(&self.rewards)
    }

    /// For a game whose moves do not read the crowd, in which `reward` says what a state pays.
    pub fn travel_paid_by(
        &self,
        own: &mut LearnerState,
        decider: &mut dyn Decider,
        steps: u64,
        reward: impl Fn(StateId) -> f64,
    ) {
        own.walk(&self.model, decider, steps, |_, _, random, choice| {
            let next = self.moves.draw(&self.model, choice.pair, random);
            Effect { reward: reward(choice.state), position: Position(next), state: StateId(next) }
        });
    }

    fn travel_with<D: Decider>(
        &mut self,
        own: &mut LearnerState,
        decider: D,
        batch: Batch<'_>,
    ) -> D {
        let moves = &*self.moves;
        let source = match batch.census {
            Some(census) => PopulationSource::Live {
                counts: &census.counts,
                vehicles: census.vehicles,
                counted_at: batch.counted_at,
                moves,
            },
            None if self.freezes_estimate => {
                PopulationSource::Frozen { rewards: &self.rewards, moves }
            }
            None => PopulationSource::Running { moves },
        };
        own.travel(&self.model, decider, source, batch.steps, &mut self.next)
    }
}

impl Environment for TableEnvironment {
    fn adopt_estimate(&mut self, own: &LearnerState) {
        if !self.freezes_estimate {
            return;
        }
        let model = &*self.model;
        self.rewards.resize(model.space.pair_count(), 0.0);
        model.game.fill_rewards(Population::new(&own.knowledge.anticipated()), &mut self.rewards);
        if model.game.motion_reads_population() {
            self.moves = Arc::new(Moves::new(model, &own.knowledge.estimate));
        }
    }

    fn travel(
        &mut self,
        own: &mut LearnerState,
        decider: &mut dyn Decider,
        batch: Batch<'_>,
    ) -> Result<()> {
        self.travel_with(own, decider, batch);
        Ok(())
    }

    fn step_teammates(
        &mut self,
        own: &mut LearnerState,
        teammates: &mut [Teammate],
        _: Option<&FixedPolicy>,
        batch: Batch<'_>,
    ) -> Result<bool> {
        let Some(rewards) = self.fixed_rewards(batch) else { return Ok(false) };
        let model = &*self.model;
        for one in teammates {
            let state = StateId(one.position.0);
            let pair = model.space.pair(state, one.action);
            let next_state = StateId(self.moves.draw(model, pair, &mut one.random));
            let [reward, discount] = [rewards[pair], model.discounts[state.index()]];
            own.knowledge.count(Observation {
                state,
                action: one.action,
                reward,
                next_state,
                discount,
                pair,
            });
            one.position = Position(next_state.0);
            one.last_payment = [reward, discount];
        }
        Ok(true)
    }

    fn is_undiscounted(&self) -> bool {
        self.model.is_undiscounted()
    }

    fn unbounded_reward(&self) -> Option<usize> {
        self.rewards.iter().position(|reward| !reward.is_finite())
    }
}
