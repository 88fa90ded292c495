//! The finite game of a layered game. In each sample the deviator takes the place of a vehicle that
//! is drawn from its population.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::crowd::{LayeredCrowd, LayeredKernel};
use super::exact::Problem;
use super::payoffs::{CensusPayoffs, Move, key, moves_vehicles};
use crate::basics::error::Result;
use crate::basics::policy::Operator;
use crate::basics::random::{Purpose, Stream};
use crate::basics::space::{PopulationId, StateId};
use crate::game::Transitions;
use crate::game::layered::{LayerKernel, LayeredModel, Tables};
use crate::referee::exact::{dot, stationary};
use crate::sim::{
    Census, Clock, FiniteGame, Published, SAMPLES_PER_STRETCH, Setup, Sums, final_policies,
};

/// A stretch has fewer episodes where it would take more ticks, or read more pairs, than this.
const MOST_TICKS: u64 = 4096;
const MOST_PAIRS_READ: u64 = 20_000_000;
const FEWEST_EPISODES: u64 = 4;

impl FiniteGame for LayeredKernel {
    fn samples_per_stretch(&self, vehicles: u64) -> u64 {
        let model = &*self.0;
        let times = model.layers.time_count() as u64;
        let tables =
            if moves_vehicles(model, 0, vehicles) { model.pairs_at(0).len() as u64 } else { 1 };
        let affordable =
            (MOST_PAIRS_READ / tables / model.space.pair_count() as u64).min(MOST_TICKS / times);
        times * affordable.clamp(FEWEST_EPISODES, SAMPLES_PER_STRETCH)
    }

    fn sample(&self, world: &World, _: usize, sums: &mut Sums) -> Result<()> {
        let model = &*self.0;
        let setup = world.resource::<Setup>();
        let flows = &world.resource::<Census>().flows;
        let crowd = world.resource::<LayeredCrowd>();
        let time = crowd.acted_at;
        let payoffs = CensusPayoffs::new(model, time, flows, setup.vehicles);
        let mut random = Stream::new(setup.seed, Purpose::Deviator, world.resource::<Clock>().tick);
        sums.rewards.resize(flows.len(), 0.0);
        for (layer, size) in (time * crowd.vehicles.len()..).zip(&crowd.vehicles) {
            let mut luck = random.unit();
            let occupied = model.pairs_of(model.rows_of(layer)).filter(|pair| flows[*pair] > 0.0);
            let passed = occupied.take_while(|pair| {
                let has_luck_left = luck >= 0.0;
                luck -= flows[*pair];
                has_luck_left
            });
            let Some(from) = passed.last() else { continue };
            for row in model.rows_of(layer).map(StateId::new) {
                for pair in model.space.row(row) {
                    let to = key(model, model.rules.reads_actions(), row, pair);
                    let own =
                        payoffs.after(model, Move { from, to, row, weight: 1.0 / *size as f64 })?;
                    let reward = own.rewards[pair - own.first_pair];
                    model.check_reward(time, pair - model.pairs_at(time).start, reward)?;
                    sums.rewards[pair] += reward;
                    let kernel =
                        own.kernel.as_ref().filter(|_| model.rules.motion_reads_population());
                    for (next, chance) in kernel
                        .into_iter()
                        .flat_map(|kernel| kernel.table.row(pair - own.first_pair))
                    {
                        *sums.moves.entry((pair, *next)).or_default() += chance;
                    }
                }
            }
        }
        Ok(())
    }

    fn fit(&self, world: &World, sums: &Sums) -> Result<Vec<f64>> {
        let problem = Problem::of(&self.0, world.resource::<Setup>());
        let q = problem.q_of_operator(&mean(&self.0, sums)?, Operator::GREEDY);
        Ok(Operator::GREEDY.policy(&self.0.space, &q))
    }

    fn nash_gaps(
        &self,
        world: &World,
        group: usize,
        sums: &Sums,
        deviation: &[f64],
        settled: &[f64],
    ) -> Result<Vec<Vec<f64>>> {
        let deviator = Deviator::new(&self.0, world, sums, deviation, settled)?;
        let gaps = self.0.layers.populations().map(|population| {
            final_policies(world, group, population)
                .map(|policy| deviator.gain(&policy, &deviator.values(&policy), population))
                .collect()
        });
        Ok(gaps.collect())
    }

    fn gain(
        &self,
        world: &World,
        group: usize,
        sums: Sums,
        deviation: &[f64],
        settled: &[f64],
    ) -> Result<Vec<f64>> {
        let deviator = Deviator::new(&self.0, world, &sums, deviation, settled)?;
        let policy = &world.resource::<Published>().groups[group].policy[..];
        let values = deviator.values(policy);
        Ok(self
            .0
            .layers
            .populations()
            .map(|population| deviator.gain(policy, &values, population))
            .collect())
    }
}

/// One vehicle among the mean of some samples.
struct Deviator<'a> {
    problem: Problem<'a>,
    tables: Tables,
    /// These two are by row of the first time. The first is the value of deviating.
    deviating: Vec<f64>,
    settled: Vec<f64>,
}

impl<'a> Deviator<'a> {
    fn new(
        model: &'a LayeredModel,
        world: &'a World,
        sums: &Sums,
        deviation: &[f64],
        settled: &[f64],
    ) -> Result<Self> {
        let mut deviator = Self {
            problem: Problem::of(model, world.resource::<Setup>()),
            tables: mean(model, sums)?,
            deviating: Vec::new(),
            settled: model.masses(settled),
        };
        deviator.deviating = deviator.values(deviation);
        Ok(deviator)
    }

    fn values(&self, policy: &[f64]) -> Vec<f64> {
        let model = self.problem.model;
        let q = self.problem.q_of_policy(&self.tables, policy);
        let pairs = model.rows_at(0).map(|row| model.pairs(row));
        pairs.map(|pairs| dot(&policy[pairs.clone()], &q[pairs])).collect()
    }

    /// Over `policy`, which has these `values`.
    fn gain(&self, policy: &[f64], values: &[f64], population: PopulationId) -> f64 {
        let model = self.problem.model;
        let rows = model.rows_of(population.index());
        let start = match self.problem.is_stationary() {
            true => {
                let chain = self.problem.chain(population.index(), policy, &self.tables.kernels[0]);
                stationary(&chain, &self.settled[rows.clone()]).population
            }
            false => model.start[rows.clone()].to_vec(),
        };
        dot(&start, &self.deviating[rows.clone()]) - dot(&start, &values[rows])
    }
}

fn mean(model: &LayeredModel, sums: &Sums) -> Result<Tables> {
    let episodes = (sums.samples / model.layers.time_count() as u64) as f64;
    let kernel = |time: usize| {
        if !model.rules.motion_reads_population() {
            return model.kernel(time, &[]);
        }
        let mut table = Transitions::new();
        for pair in model.pairs_at(time) {
            let moves = sums.moves.range((pair, StateId(0))..(pair + 1, StateId(0)));
            table.push_row(moves.map(|((_, next), sum)| (*next, sum / episodes)));
        }
        Ok(Arc::new(LayerKernel::new(table)))
    };
    let times = (0..model.layers.time_count()).filter(|time| model.layers.after(*time).is_some());
    Ok(Tables {
        rewards: sums.rewards.iter().map(|sum| sum / episodes).collect(),
        kernels: times.map(kernel).collect::<Result<_>>()?,
    })
}
