//! Lets the learners run on until their own signals settle. Nothing here sees the crowd or the referee.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::learner::{Learner, in_order};
use crate::basics::random::normalise;
use crate::learn::Knowledge;
use crate::referee::exact::distance;
use crate::sim::clock::Clock;
use crate::sim::setup::Setup;

/// How far the estimate, and the shares of the state-action pairs, may move in the last half of a run.
const STEADY_ESTIMATE: f64 = 0.008;
const STEADY_CHOICES: f64 = 0.025;

/// The lead group as it was half-way to the present end, and the furthest that it has been since.
#[derive(Resource, Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct HalfWay {
    estimate: Vec<f64>,
    choices: Vec<f64>,
    furthest: f64,
}

/// In the last iteration, doubles the iterations if the lead group is still moving.
pub(crate) fn run_on(
    learners: Query<&Learner>,
    mut half_way: ResMut<HalfWay>,
    mut setup: ResMut<Setup>,
    clock: Res<Clock>,
) {
    let (done, end) = (clock.iteration + 1, setup.iterations);
    if end >= setup.most_iterations || done < end.div_ceil(2) {
        return;
    }
    let lead = in_order(learners.iter().filter(|learner| learner.group == 0));
    let shares = |table: fn(&Knowledge) -> &[f64]| {
        let mut by_population: Vec<Vec<f64>> = vec![Vec::new(); setup.lead().populations as usize];
        for learner in &lead {
            let sums = &mut by_population[learner.population.index()];
            sums.resize(table(learner.knowledge()).len(), 0.0);
            sums.iter_mut().zip(table(learner.knowledge())).for_each(|(sum, own)| *sum += own);
        }
        let mut sums = by_population.concat();
        normalise(&mut sums);
        sums
    };
    let (estimate, choices) = (shares(Knowledge::estimate), || shares(Knowledge::choices));
    let is_first = half_way.estimate.is_empty();
    half_way.furthest = half_way.furthest.max(distance(&half_way.estimate, &estimate));
    let has_moved = || {
        is_first
            || half_way.furthest > STEADY_ESTIMATE
            || distance(&half_way.choices, &choices()) > STEADY_CHOICES
    };
    let runs_on = done == end && has_moved();
    if runs_on || is_first {
        *half_way = HalfWay { estimate, choices: choices(), furthest: 0.0 };
    }
    if runs_on {
        setup.terms.iterations = (2 * end).min(setup.most_iterations);
    }
}
