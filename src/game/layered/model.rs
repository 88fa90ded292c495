//! A layered game as tables, each of which is checked as it is made.

use std::ops::Range;
use std::sync::Arc;

use super::kernel::LayerKernel;
use super::rules::LayeredRules;
use crate::basics::abandon::leave_if_abandoned;
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::basics::memory::admit_memory;
use crate::basics::policy::uniform_policy;
use crate::basics::random::alias::{self, Builder, Slot};
use crate::basics::random::normalise;
use crate::basics::space::{ActionId, PopulationId, Space, StateId};
use crate::game::model::BYTES_PER_PAIR;
use crate::game::{Layers, Part, Transitions};

/// Beyond this a sum of rewards, or its square, could overflow.
const LARGEST_REWARD: f64 = 1e100;
const ROUNDING: f64 = 1e-9;

pub(crate) struct LayeredModel {
    pub rules: Box<dyn LayeredRules>,
    pub layers: Layers,
    /// Of all rows.
    pub space: Arc<Space>,
    /// By population, then by state.
    pub start: Vec<f64>,
    /// By time, unless motion reads the population. Times with the same kernel share it.
    fixed_kernels: Vec<Arc<LayerKernel>>,
    /// Of all times, among an even crowd.
    pub transition_count: usize,
    pub(super) checksum_of_tables: u32,
    /// What the user should know about how the input was taken.
    pub notes: Vec<String>,
    /// An alias table for each population's start, laid out like it.
    start_slots: Vec<Slot>,
}

impl LayeredModel {
    pub fn new(rules: Box<dyn LayeredRules>) -> Result<Self> {
        let layers = rules.layers().clone();
        if layers.state_count() == 0 {
            return Err(Error::input("a game needs at least one state").in_field("game"));
        }
        let rows = || (0..layers.row_count()).map(StateId::new);
        if let Some(row) = rows().find(|&row| rules.action_count(row) == 0) {
            return Err(Error::input(format!("{} has no legal action", layers.describe_row(row))));
        }
        let pairs = rows().map(|row| rules.action_count(row) as u64).sum();
        limits::LAYERED_PAIRS.admit(pairs)?;
        admit_memory("this game", BYTES_PER_PAIR * pairs as f64)
            .map_err(|error| error.in_field("game"))?;
        let starts = layers.populations().map(|population| checked_start(&*rules, population));
        let mut model = Self {
            space: Arc::new(Space::new(rows().map(|row| rules.action_count(row)))),
            start: starts.collect::<Result<Vec<_>>>()?.concat(),
            fixed_kernels: Vec::new(),
            transition_count: 0,
            checksum_of_tables: 0,
            notes: Vec::new(),
            start_slots: Vec::new(),
            layers,
            rules,
        };
        model.try_even_crowd()?;
        model.start_slots = vec![Slot::default(); model.start.len()];
        let states = model.layers.state_count();
        for (weights, slots) in model.start.chunks(states).zip(model.start_slots.chunks_mut(states))
        {
            Builder::default().build(weights, |state| state as u32, slots);
        }
        Ok(model)
    }

    fn try_even_crowd(&mut self) -> Result<()> {
        let (even, mut hasher) = (self.even_flows(), crc32fast::Hasher::new());
        // Single precision hides the last bits, which differ between maths libraries.
        let mut hash = |number: f64| hasher.update(&(number as f32).to_le_bytes());
        self.start.iter().chain(self.layers.shares()).copied().for_each(&mut hash);
        let mut rewards = vec![0.0; even.len()];
        let mut kernels: Vec<Arc<LayerKernel>> = Vec::new();
        for time in 0..self.layers.time_count() {
            let pairs = self.pairs_at(time);
            self.rewards(time, &even[pairs.clone()], &mut rewards[pairs.clone()])?;
            if self.layers.after(time).is_none() {
                break;
            }
            let kernel = self.kernel(time, &even[pairs])?;
            let size = kernel.table.moves.len();
            let expected =
                self.transition_count + size * (self.layers.time_count() - 1 - time).max(1);
            limits::LAYERED_TRANSITIONS
                .admit(expected as u64)
                .map_err(|error| error.in_field("game"))?;
            self.transition_count += size;
            kernel.table.moves.iter().for_each(|&(next, chance)| hash(f64::from(next.0) + chance));
            if !self.rules.motion_reads_population() {
                let same = kernels.last().filter(|last| last.table == kernel.table).cloned();
                kernels.push(same.unwrap_or(kernel));
            }
        }
        rewards.into_iter().for_each(hash);
        self.fixed_kernels = kernels;
        self.checksum_of_tables = hasher.finalize();
        Ok(())
    }

    /// One of the game's own states.
    #[inline]
    pub fn draw_start(&self, population: PopulationId, bits: u32) -> StateId {
        StateId(alias::sample(&self.start_slots[self.rows_of(population.index())], bits))
    }

    /// Every layer spread evenly over the states, and each state over its actions.
    pub fn even_flows(&self) -> Vec<f64> {
        let states = self.layers.state_count() as f64;
        uniform_policy(&self.space).into_iter().map(|chance| chance / states).collect()
    }

    /// The rows of a layer. Layers are counted as rows are.
    pub fn rows_of(&self, layer: usize) -> Range<usize> {
        layer * self.layers.state_count()..(layer + 1) * self.layers.state_count()
    }

    pub fn rows_at(&self, time: usize) -> Range<usize> {
        time * self.start.len()..(time + 1) * self.start.len()
    }

    pub fn pairs_of(&self, rows: Range<usize>) -> Range<usize> {
        self.space.pairs_of(rows)
    }

    pub fn pairs_at(&self, time: usize) -> Range<usize> {
        self.pairs_of(self.rows_at(time))
    }

    #[inline]
    pub fn pairs(&self, row: usize) -> Range<usize> {
        self.space.row(StateId::new(row))
    }

    /// By row.
    pub fn masses(&self, flows: &[f64]) -> Vec<f64> {
        self.space.states().map(|row| flows[self.space.row(row)].iter().sum()).collect()
    }

    /// `flows` and `rewards` are those of `time` alone.
    pub fn rewards(&self, time: usize, flows: &[f64], rewards: &mut [f64]) -> Result<()> {
        leave_if_abandoned();
        self.rules.rewards(time, flows, rewards)?;
        rewards
            .iter()
            .enumerate()
            .try_for_each(|(pair, reward)| self.check_reward(time, pair, *reward))
    }

    /// `pair` is counted from the first of its time.
    #[inline]
    pub fn check_reward(&self, time: usize, pair: usize, reward: f64) -> Result<()> {
        if reward.abs() <= LARGEST_REWARD {
            Ok(())
        } else {
            Err(self.reward_fault(time, pair, reward))
        }
    }

    #[cold]
    fn reward_fault(&self, time: usize, pair: usize, reward: f64) -> Error {
        let cause = format!("is {reward:?}, and must lie within ±{LARGEST_REWARD:e}");
        let help = "a layer may have empty states; `max(mu, 1e-6)` keeps a mass away from 0";
        self.fault(Part::Reward, time, pair, &cause).with_help(help)
    }

    /// `flows` are those of `time` alone, which is not an episode's last.
    pub fn kernel(&self, time: usize, flows: &[f64]) -> Result<Arc<LayerKernel>> {
        if let Some(fixed) = self.fixed_kernels.get(time) {
            return Ok(Arc::clone(fixed));
        }
        let mut table = Transitions::new();
        self.rules.transitions(time, flows, &mut table)?;
        if table.row_count() != flows.len() {
            let (given, due) = (table.row_count(), flows.len());
            return Err(Error::input(format!("the transitions have {given} rows for {due} pairs")));
        }
        let mut faults = (0..flows.len()).map(|pair| Some((pair, self.flaw(table.row(pair))?)));
        match faults.find_map(|fault| fault) {
            Some((pair, cause)) => Err(self.fault(Part::Transitions, time, pair, &cause)),
            None => Ok(Arc::new(LayerKernel::new(table))),
        }
    }

    fn flaw(&self, moves: &[(StateId, f64)]) -> Option<String> {
        let (states, mut total) = (self.layers.state_count(), 0.0);
        for &(next, chance) in moves {
            if next.index() >= states {
                return Some(format!(
                    "lead to state number {}, and there are {states} states",
                    next.0
                ));
            } else if !(-1e-12..=1.0 + ROUNDING).contains(&chance) {
                return Some(format!("include the probability {}", chance as f32));
            }
            total += chance;
        }
        let shown = (total * 1e10).round() / 1e10;
        ((total - 1.0).abs() > ROUNDING)
            .then(|| format!("have probabilities that sum to {shown}, not 1"))
    }

    fn fault(&self, part: Part, time: usize, pair: usize, cause: &str) -> Error {
        let pair = self.pairs_at(time).start + pair;
        let row = self.space.state_of(pair).index();
        let action = ActionId::new(pair - self.pairs(row).start);
        let subject = if part == Part::Reward { "reward" } else { "transitions" };
        let message = format!(
            "the {subject} of action `{}` in {} {cause}",
            self.rules.action_name(StateId::new(row), action),
            self.layers.describe_row(StateId::new(row))
        );
        Error::input(message).in_field(self.rules.field_of(part))
    }
}

fn checked_start(rules: &dyn LayeredRules, population: PopulationId) -> Result<Vec<f64>> {
    let (mut weights, layers) = (rules.start(population), rules.layers());
    let is_stray = |weight: &f64| !(0.0..=LARGEST_REWARD).contains(weight);
    let cause = if weights.len() != layers.state_count() {
        format!("the start has {} weights for {} states", weights.len(), layers.state_count())
    } else if let Some(state) = weights.iter().position(is_stray) {
        let row = layers.describe_row(layers.row(0, population, StateId::new(state)));
        format!("the weight of {row} is {:?}, and must be from 0 to 1e100", weights[state])
    } else if weights.iter().all(|weight| *weight == 0.0) {
        format!("no state{} has any weight", layers.describe_layer(0, population))
    } else {
        normalise(&mut weights);
        return Ok(weights);
    };
    Err(Error::input(cause).in_field("game.start"))
}

/// What every pair pays and where it leads, among one crowd.
#[derive(Clone)]
pub(crate) struct Tables {
    /// By pair.
    pub rewards: Vec<f64>,
    /// By time, without an episode's last.
    pub kernels: Vec<Arc<LayerKernel>>,
}

impl Tables {
    pub fn empty(model: &LayeredModel) -> Self {
        Self { rewards: vec![0.0; model.space.pair_count()], kernels: Vec::new() }
    }

    pub fn among(model: &LayeredModel, flows: &[f64]) -> Result<Self> {
        let mut tables = Self::empty(model);
        (0..model.layers.time_count()).try_for_each(|time| tables.add(model, time, flows))?;
        Ok(tables)
    }

    /// Adds the next time. `flows` are those of all times.
    pub fn add(&mut self, model: &LayeredModel, time: usize, flows: &[f64]) -> Result<()> {
        let pairs = model.pairs_at(time);
        model.rewards(time, &flows[pairs.clone()], &mut self.rewards[pairs.clone()])?;
        if model.layers.after(time).is_some() {
            self.kernels.push(model.kernel(time, &flows[pairs])?);
        }
        Ok(())
    }
}
