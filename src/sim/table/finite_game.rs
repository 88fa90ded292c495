//! The finite game of a table.

use bevy_ecs::prelude::*;

use super::crowd::TableKernel;
use crate::basics::error::Result;
use crate::basics::policy::Operator;
use crate::basics::space::PopulationId;
use crate::game::{Model, Population};
use crate::referee::exact::{Mdp, dot, stationary};
use crate::sim::census::Census;
use crate::sim::finite_game::{FiniteGame, Sums};
use crate::sim::learners::Published;
use crate::sim::recorders::{deviator, final_policies};
use crate::sim::setup::Setup;

impl FiniteGame for TableKernel {
    fn sample(&self, world: &World, group: usize, sums: &mut Sums) -> Result<()> {
        let model = &*self.0.model;
        let census = world.resource::<Census>();
        let counted_at = deviator(world, group)?;
        let motion_varies = model.game.motion_reads_population();
        sums.rewards.resize(model.space.pair_count(), 0.0);
        sums.kernel.resize(if motion_varies { model.successors.len() } else { 0 }, 0.0);
        let mut next = Vec::new();
        for ((state, action), reward) in model.space.pairs().zip(&mut sums.rewards) {
            let population = Population::scaled(&census.counts, 1.0 / census.vehicles)
                .with_one_moved(counted_at, state);
            *reward += model.game.reward(state, action, population);
            if motion_varies {
                model.game.transitions(state, action, population, &mut next);
            }
        }
        sums.kernel.iter_mut().zip(next).for_each(|(sum, (_, chance))| *sum += chance);
        Ok(())
    }

    fn fit(&self, _: &World, sums: &Sums) -> Result<Vec<f64>> {
        let mdp = mean(&self.0.model, sums);
        Ok(Operator::GREEDY
            .policy(&mdp.model.space, &mdp.action_values(&mdp.solve(Operator::GREEDY))))
    }

    fn nash_gaps(
        &self,
        world: &World,
        group: usize,
        sums: &Sums,
        deviation: &[f64],
        settled: &[f64],
    ) -> Result<Vec<Vec<f64>>> {
        let mdp = mean(&self.0.model, sums);
        let best = mdp.evaluate(deviation);
        let gaps = final_policies(world, group, PopulationId::new(0)).map(|policy| {
            let own = stationary(&mdp.chain(&policy), settled).population;
            dot(&best, &own) - dot(&mdp.evaluate(&policy), &own)
        });
        Ok(vec![gaps.collect()])
    }

    fn gain(
        &self,
        world: &World,
        group: usize,
        sums: Sums,
        deviation: &[f64],
        settled: &[f64],
    ) -> Result<Vec<f64>> {
        let mdp = mean(&self.0.model, &sums);
        let policy = &world.resource::<Published>().groups[group].policy;
        // A run's verdict is about its crowd, so there the deviator is drawn from that.
        let population = match group == 0 && world.resource::<Setup>().learners() > 0 {
            true => settled.to_vec(),
            false => stationary(&mdp.chain(policy), settled).population,
        };
        let value = |policy| dot(&mdp.evaluate(policy), &population);
        Ok(vec![value(deviation) - value(policy)])
    }
}

fn mean<'a>(model: &'a Model, sums: &Sums) -> Mdp<'a> {
    let mean =
        |totals: &[f64]| totals.iter().map(|sum| sum / sums.samples as f64).collect::<Vec<f64>>();
    let kernel =
        if sums.kernel.is_empty() { model.kernel(&model.start) } else { mean(&sums.kernel).into() };
    Mdp { model, rewards: mean(&sums.rewards), kernel }
}
