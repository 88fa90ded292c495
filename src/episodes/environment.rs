//! The environment of a layered game. A learner's state is its row, so it knows the time.
//!
//! A learner that is paid by its estimate practises apart from the crowd. A live one is paid at each
//! time by the census that was last taken at that time, which counts it at its own latest step there.

use std::sync::Arc;

use super::payoffs::{LivePayoffs, Move, key};
use crate::basics::error::{Error, Result};
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, PopulationId, Position, StateId};
use crate::game::layered::{LayeredModel, Tables};
use crate::learn::{FixedPolicy, Group, Knowledge, Observation, OwnRows};
use crate::referee::Terms;
use crate::results::Feedback;
use crate::sim::{
    Batch, Decider, Environment, Environments, LearnerState, Teammate, Vehicle, misfit,
};

/// Bytes: for a learner, for each pair and transition of its population, and for each pair and row
/// of the whole game.
const PER_LEARNER: f64 = 3000.0;
const PER_OWN_PAIR: f64 = 200.0;
const PER_OWN_TRANSITION: f64 = 32.0;
const PER_PAIR: f64 = 8.0;
const PER_ROW: f64 = 12.0;
/// An agent that is not made for layers has tables for all populations.
const PER_PAIR_OF_A_GENERAL_AGENT: f64 = 90.0;
const PER_MOVING_TRANSITION: f64 = 40.0;

pub(crate) struct LayeredEnvironments {
    pub model: Arc<LayeredModel>,
    pub discount: f64,
}

impl Environments for LayeredEnvironments {
    fn first_position(
        &self,
        _: u64,
        _: Vehicle,
        population: PopulationId,
        random: &mut Stream,
    ) -> Position {
        Position(draw_first_row(&self.model, population, random.bits()).0)
    }

    fn start(
        &self,
        group: &Group,
        population: PopulationId,
        _: &mut Stream,
    ) -> (Box<dyn Environment>, Knowledge) {
        let layers = &self.model.layers;
        let rows = OwnRows {
            states: layers.state_count(),
            times: layers.time_count(),
            populations: layers.population_count(),
            population: population.index(),
        };
        let environment = LayeredEnvironment {
            model: Arc::clone(&self.model),
            discount: self.discount,
            population,
            is_live: group.feedback == Feedback::Live,
            tables: None,
            keys: Vec::new(),
            keeps_time: false,
            choice: Choice::InStep,
        };
        (
            Box::new(environment),
            Knowledge::of_layers(Arc::clone(&self.model.space), rows, group.averaging),
        )
    }

    /// An entry takes several times as long as in a plain table.
    fn table_size(&self) -> u64 {
        10 * (self.model.space.pair_count() / self.model.layers.population_count()) as u64
    }

    fn bytes_per_learner(&self, _: &Terms, group: &Group) -> f64 {
        let model = &*self.model;
        let populations = model.layers.population_count() as f64;
        let pairs = model.space.pair_count() as f64;
        let transitions = model.transition_count as f64;
        let own_kernel =
            if model.rules.motion_reads_population() { PER_MOVING_TRANSITION } else { 0.0 };
        let general = if group.counts_exploration { PER_PAIR_OF_A_GENERAL_AGENT } else { 0.0 };
        let own =
            (PER_OWN_PAIR + PER_PAIR) * pairs + (PER_OWN_TRANSITION + own_kernel) * transitions;
        PER_LEARNER
            + own / populations
            + general * pairs
            + PER_ROW * model.space.state_count() as f64
    }
}

#[inline]
pub(super) fn draw_first_row(model: &LayeredModel, population: PopulationId, bits: u32) -> StateId {
    model.layers.row(0, population, model.draw_start(population, bits))
}

pub(super) struct LayeredEnvironment {
    pub model: Arc<LayeredModel>,
    discount: f64,
    pub population: PopulationId,
    pub is_live: bool,
    /// What pays and moves it under its estimate and those that it has been told of. `None` from
    /// when its estimate changes until the crowd's systems have worked them out again.
    pub tables: Option<Arc<Tables>>,
    /// By time, if it is live.
    pub keys: Vec<Keys>,
    /// Whether it is live and takes one step in each of the crowd's ticks.
    pub keeps_time: bool,
    pub choice: Choice,
}

/// When a learner chooses its next action.
#[derive(Clone, Copy)]
pub(super) enum Choice {
    InStep,
    /// Now, and it takes the step when it is next driven.
    Asked,
    Made(ActionId),
}

impl Choice {
    pub fn action(self) -> Option<ActionId> {
        if let Self::Made(action) = self { Some(action) } else { None }
    }
}

/// A live learner's [keys](super::payoffs) at one time.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(super) struct Keys {
    /// Of its latest step that counts.
    pub latest: u32,
    /// Where the census of that time found it.
    pub counted: u32,
}

/// Says what each step of a batch pays and where it leads.
pub(super) struct Stepper<'a> {
    pub model: &'a LayeredModel,
    pub population: PopulationId,
    source: Source<'a>,
}

enum Source<'a> {
    Frozen(&'a Tables),
    Live { payoffs: &'a LivePayoffs, keys: &'a mut [Keys], reads_actions: bool },
}

impl Stepper<'_> {
    /// The reward, and one of the game's own states unless the episode ends. A live learner is next
    /// counted at this step if it `counts`.
    #[inline(always)]
    pub fn step(
        &mut self,
        time: usize,
        row: StateId,
        action: ActionId,
        counts: bool,
        draw: u32,
    ) -> Result<(f64, Option<StateId>)> {
        let model = self.model;
        let pair = model.space.pair(row, action);
        match &mut self.source {
            Source::Frozen(tables) => {
                let first = || model.space.first_pairs()[time * model.start.len()] as usize;
                let next = tables.kernels.get(time).map(|kernel| kernel.draw(pair - first(), draw));
                Ok((tables.rewards[pair], next))
            }
            Source::Live { payoffs, keys, reads_actions } => {
                let to = key(model, *reads_actions, row, pair);
                let keys = &mut keys[time];
                if counts {
                    keys.latest = to as u32;
                }
                let weight = 1.0 / payoffs.vehicles[self.population.index()] as f64;
                live_step(
                    model,
                    payoffs,
                    time,
                    Move { from: keys.counted as usize, to, row, weight },
                    pair,
                    draw,
                )
            }
        }
    }
}

#[inline(never)]
fn live_step(
    model: &LayeredModel,
    payoffs: &LivePayoffs,
    time: usize,
    moved: Move,
    pair: usize,
    draw: u32,
) -> Result<(f64, Option<StateId>)> {
    let payoffs = payoffs.by_time[time].after(model, moved)?;
    let reward = payoffs.rewards[pair - payoffs.first_pair];
    model.check_reward(time, pair - model.pairs_at(time).start, reward)?;
    Ok((reward, payoffs.kernel.as_ref().map(|kernel| kernel.draw(pair - payoffs.first_pair, draw))))
}

impl LayeredEnvironment {
    pub fn stepper<'a>(&'a mut self, batch: Batch<'a>) -> Result<Stepper<'a>> {
        let live = batch.census.and_then(|census| census.payoffs.as_ref()?.downcast_ref());
        let source = match (live, &self.tables) {
            (Some(payoffs), _) => Source::Live {
                payoffs,
                keys: &mut self.keys,
                reads_actions: self.model.rules.reads_actions(),
            },
            (None, Some(tables)) => Source::Frozen(tables),
            (None, None) => {
                return Err(Error::input(
                    "a learner has nothing to be paid by, which is a fault in qmi",
                ));
            }
        };
        Ok(Stepper { model: &self.model, population: self.population, source })
    }
}

/// The row after a step at `time`, and the weight of what follows. An episode's end leads to a new start.
#[inline]
fn arrival(
    model: &LayeredModel,
    population: PopulationId,
    time: usize,
    next: Option<StateId>,
    draw: u32,
    discount: f64,
) -> (StateId, f64) {
    match next.zip(model.layers.after(time)) {
        Some((state, later)) => (model.layers.row(later, population, state), discount),
        None => (draw_first_row(model, population, draw), 0.0),
    }
}

impl Environment for LayeredEnvironment {
    fn adopt_estimate(&mut self, _: &LearnerState) {
        self.tables = None;
    }

    fn travel(
        &mut self,
        own: &mut LearnerState,
        decider: &mut dyn Decider,
        batch: Batch<'_>,
    ) -> Result<()> {
        if matches!(self.choice, Choice::Asked) {
            self.choice =
                Choice::Made(decider.choose(&own.knowledge, own.state(), &mut own.random));
            return Ok(());
        }
        let mut chosen = std::mem::replace(&mut self.choice, Choice::InStep).action();
        let full_discount = self.discount;
        let mut stepper = self.stepper(batch)?;
        let model = stepper.model;
        for _ in 0..batch.steps {
            let state = own.state();
            let time = state.index() / model.start.len();
            let action = chosen
                .take()
                .unwrap_or_else(|| decider.choose(&own.knowledge, state, &mut own.random));
            let draw = own.random.bits();
            let (reward, next) = stepper.step(time, state, action, true, draw)?;
            let (next_state, discount) =
                arrival(model, stepper.population, time, next, draw, full_discount);
            let pair = own.knowledge.space.pair(state, action);
            own.knowledge.visits[pair] += 1.0;
            let seen = Observation { state, action, reward, next_state, discount, pair };
            decider.learn(&mut own.knowledge, seen, &mut own.random);
            own.position = Position(next_state.0);
            own.leave_trail(next_state);
        }
        Ok(())
    }

    /// They keep the same time, and a live one was counted at the very step that it takes.
    fn step_teammates(
        &mut self,
        own: &mut LearnerState,
        teammates: &mut [Teammate],
        policy: Option<&FixedPolicy>,
        batch: Batch<'_>,
    ) -> Result<bool> {
        let full_discount = self.discount;
        let stepper = self.stepper(batch)?;
        let model = stepper.model;
        let time = teammates[0].position.0 as usize / model.start.len();
        let pairs = model.pairs_at(time);
        let (rewards, kernel) = match stepper.source {
            Source::Frozen(tables) => (&tables.rewards[pairs.clone()], tables.kernels.get(time)),
            Source::Live { payoffs, .. } => {
                let payoffs = payoffs.by_time[time].as_counted(model)?;
                (&payoffs.rewards[..], payoffs.kernel.as_ref())
            }
        };
        for one in teammates {
            let pair = model.space.pair(StateId(one.position.0), one.action);
            let reward = rewards[pair - pairs.start];
            model.check_reward(time, pair - pairs.start, reward)?;
            let draw = one.random.bits();
            let next = kernel.map(|kernel| kernel.draw(pair - pairs.start, draw));
            let (row, discount) =
                arrival(model, stepper.population, time, next, draw, full_discount);
            own.knowledge.visits[pair] += 1.0;
            one.position = Position(row.0);
            one.last_payment = [reward, discount];
            if let Some(policy) = policy {
                one.action = policy.draw(&model.space, row, &mut one.random);
            }
        }
        Ok(true)
    }

    fn save(&self, out: &mut StateWriter) -> Result<()> {
        if self.is_live { out.put("keys", &self.keys) } else { Ok(()) }
    }

    /// Format 2 had only outside agents live, and they are counted afresh at each step.
    fn restore(&mut self, saved: StateReader<'_>) -> Result<()> {
        if saved.has("keys") {
            let keys: Vec<Keys> = saved.get("keys")?;
            self.keys =
                Some(keys).filter(|keys| keys.len() == self.keys.len()).ok_or_else(misfit)?;
        }
        Ok(())
    }
}
