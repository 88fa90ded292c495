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
use crate::basics::space::StateId;
use crate::game::Transitions;
use crate::game::layered::{LayerKernel, LayeredModel, Tables};
use crate::referee::exact::{dot, stationary};
use crate::sim::{Census, Clock, FiniteGame, Published, SAMPLES_PER_STRETCH, Setup, Sums};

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

    fn fit(&self, world: &World, sums: Sums) -> Result<Vec<f64>> {
        let problem = Problem::of(&self.0, world.resource::<Setup>());
        let q = problem.q_of_operator(&mean(&self.0, &sums)?, Operator::GREEDY);
        Ok(Operator::GREEDY.policy(&self.0.space, &q))
    }

    fn gain(
        &self,
        world: &World,
        group: usize,
        sums: Sums,
        deviation: &[f64],
        settled: &[f64],
    ) -> Result<Vec<f64>> {
        let model = &*self.0;
        let problem = Problem::of(model, world.resource::<Setup>());
        let tables = mean(model, &sums)?;
        let policy = &world.resource::<Published>().groups[group].policy[..];
        let [deviating, keeping] = [deviation, policy].map(|policy| {
            let q = problem.q_of_policy(&tables, policy);
            let pairs = model.rows_at(0).map(|row| model.pairs(row));
            pairs.map(|pairs| dot(&policy[pairs.clone()], &q[pairs])).collect::<Vec<f64>>()
        });
        let settled = model.masses(settled);
        let gain = |population: usize| {
            let rows = model.rows_of(population);
            let start = match problem.is_stationary() {
                true => {
                    stationary(
                        &problem.chain(population, policy, &tables.kernels[0]),
                        &settled[rows.clone()],
                    )
                    .population
                }
                false => model.start[rows.clone()].to_vec(),
            };
            dot(&start, &deviating[rows.clone()]) - dot(&start, &keeping[rows])
        };
        Ok((0..model.layers.population_count()).map(gain).collect())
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
