//! The parts of a game that no policy can leave, each of which keeps its mass.

use super::stationary::{closed_classes, stationary};
use crate::basics::policy::uniform_policy;
use crate::basics::random::normalise;
use crate::basics::space::StateId;
use crate::game::{Chain, Model};

pub(crate) struct Parts {
    pub members: Vec<Vec<StateId>>,
    pub masses: Vec<f64>,
}

impl Parts {
    /// With the masses that reach them from `population`. `None` if the game is in one piece.
    pub fn of(model: &Model, population: &[f64]) -> Option<Self> {
        let chain = Chain::fold(model, &model.kernel(population), &uniform_policy(&model.space));
        let mut members = closed_classes(&chain);
        members.retain(|part| model.start[part[0].index()] > 0.0);
        (members.len() > 1).then(|| {
            let parts = Self { members, masses: Vec::new() };
            Self { masses: parts.masses_in(&stationary(&chain, population).population), ..parts }
        })
    }

    pub fn masses_in(&self, population: &[f64]) -> Vec<f64> {
        let mass = |part: &Vec<StateId>| part.iter().map(|state| population[state.index()]).sum();
        self.members.iter().map(mass).collect()
    }

    /// `population`, with each part scaled to its own mass and nobody between the parts.
    pub fn refill(&self, population: &[f64]) -> Vec<f64> {
        let mut refilled = vec![0.0; population.len()];
        for (part, mass) in self.members.iter().zip(&self.masses) {
            // The floor spreads a part that was empty evenly.
            let mut shape: Vec<f64> =
                part.iter().map(|state| population[state.index()] + 1e-200).collect();
            normalise(&mut shape);
            part.iter()
                .zip(shape)
                .for_each(|(state, share)| refilled[state.index()] = mass * share);
        }
        refilled
    }
}
