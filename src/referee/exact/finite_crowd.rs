//! The equilibrium of a crowd of so many vehicles, each of which is paid by a census that is noisy
//! and that counts the vehicle itself. The kernel stays that of the mean field.

use super::linear::{blend, difference};
use super::problem::{Equilibrium, Problem};
use super::sensitivity::Coupling;
use crate::basics::random::alias::{self, Builder, Slot};
use crate::basics::random::{Purpose, Stream};
use crate::basics::space::{ActionId, StateId};
use crate::game::Population;

const MOST_VEHICLES: u64 = 100_000;
const ROUNDS: usize = 4;

impl Problem<'_> {
    /// Its population, near the mean field's. `None` for a large crowd or game, or if none is found.
    pub fn finite_crowd(&self, mean_field: &Equilibrium, vehicles: u64) -> Option<Vec<f64>> {
        let is_affordable =
            vehicles <= MOST_VEHICLES && self.model.is_small() && !self.model.is_undiscounted();
        let coupling = is_affordable.then(|| Coupling::of(self.model))?;
        let mut population = mean_field.population.clone();
        for round in 0..ROUNDS {
            let shift = difference(
                &self.expected_rewards(&population, vehicles),
                &self.model.rewards(&population),
            );
            let shifted = Problem { reward_shift: Some(&shift), ..*self };
            let found = match self.operator.is_sharp() {
                true => shifted.follow(coupling.as_ref(), &population),
                false => shifted.relax(coupling.as_ref(), &population, 16),
            };
            let weight = if round == 0 { 1.0 } else { 0.5 };
            population =
                found.converged().then(|| blend(&population, &found.population, weight))?;
        }
        Some(population)
    }

    /// Of every pair, to a vehicle that is there while the others are drawn from `population`.
    fn expected_rewards(&self, population: &[f64], vehicles: u64) -> Vec<f64> {
        let (model, others) = (self.model, vehicles as usize - 1);
        let draws = (500_000 / (others + model.space.pair_count())).clamp(20, 4000);
        let mut slots = vec![Slot::default(); population.len()];
        Builder::default().build(population, |state| state as u32, &mut slots);
        let mut random = Stream::new(0, Purpose::Referee, 5);
        let mut means = vec![0.0; model.space.pair_count()];
        for _ in 0..draws {
            let mut census = vec![0.0; population.len()];
            (0..others).for_each(|_| census[alias::sample(&slots, random.bits()) as usize] += 1.0);
            for state in (0..census.len()).map(StateId::new) {
                census[state.index()] += 1.0;
                let felt = Population::scaled(&census, 1.0 / vehicles as f64);
                for (action, mean) in means[model.space.row(state)].iter_mut().enumerate() {
                    *mean += model.game.reward(state, ActionId::new(action), felt) / draws as f64;
                }
                census[state.index()] -= 1.0;
            }
        }
        means
    }
}
