//! A group of players as a whole. Its estimate is where its members have lately been, and its policy
//! how often they meant to take each action there.

use bevy_ecs::prelude::*;

use super::crowd::{Memory, PlayerCrowd};
use crate::basics::random::normalise;
use crate::basics::space::PopulationId;
use crate::learn::actor_critic::ActorCritic;
use crate::referee::Consensus;
use crate::referee::exact::distance;
use crate::sim::clock::Clock;
use crate::sim::learners::Published;
use crate::sim::setup::Setup;

/// So many of each population stand for all in the spread, and in the policy of a state that nobody is in.
const SURVEYED: usize = 64;

/// At most so many of one population, evenly spaced by number.
fn survey(
    world: &World,
    group: usize,
    population: usize,
    most: usize,
) -> impl Iterator<Item = &ActorCritic> {
    let members = &world.resource::<PlayerCrowd>().groups[group].members[population];
    let spaced = members.iter().step_by(members.len().div_ceil(most).max(1));
    spaced.filter_map(|entity| Some(&world.get::<Memory>(*entity)?.0))
}

/// The policies of at most so many of one population. Each is by pair, with zeros for other populations.
pub(in crate::sim) fn own_policies(
    world: &World,
    group: usize,
    population: PopulationId,
    most: usize,
) -> impl Iterator<Item = Vec<f64>> {
    let game = &*world.resource::<Setup>().game;
    let rows: Vec<_> = world.resource::<PlayerCrowd>().rows(game, population).collect();
    survey(world, group, population.index(), most).map(move |learner| {
        let mut policy = vec![0.0; game.space().pair_count()];
        for (state, row) in &rows {
            policy[game.space().row(*state)]
                .iter_mut()
                .zip(learner.policy(*row))
                .for_each(|(place, chance)| *place = chance);
        }
        policy
    })
}

/// By state: each surveyed player's shares of its own visits in the whole run. It is made whole by those
/// of the same rank in the other populations.
fn own_visits(world: &World, group: usize) -> Vec<Vec<f64>> {
    let setup = world.resource::<Setup>();
    let game = &*setup.game;
    let crowd = world.resource::<PlayerCrowd>();
    let mut cohorts = vec![vec![0.0; game.space().state_count()]; SURVEYED];
    for population in 0..game.population_shares().len() {
        let rows: Vec<_> = crowd.rows(game, PopulationId::new(population)).collect();
        let learners: Vec<&ActorCritic> = survey(world, group, population, SURVEYED).collect();
        cohorts.truncate(learners.len());
        for (cohort, learner) in cohorts.iter_mut().zip(learners) {
            rows.iter()
                .for_each(|(state, row)| cohort[state.index()] = learner.visits(*row).into());
        }
    }
    cohorts.iter_mut().for_each(|visits| normalise_layers(setup, visits));
    cohorts
}

/// Those, as estimates of the group, whose `policy` this is.
pub(in crate::sim) fn own_estimates(world: &World, group: usize, policy: &[f64]) -> Vec<Vec<f64>> {
    let setup = world.resource::<Setup>();
    own_visits(world, group).into_iter().map(|masses| as_estimate(setup, masses, policy)).collect()
}

/// A layer that nobody has been in yet is taken to be even.
fn normalise_layers(setup: &Setup, masses: &mut [f64]) {
    for layer in masses.chunks_mut(masses.len() / setup.game.layer_count()) {
        if layer.iter().all(|mass| *mass == 0.0) {
            layer.fill(1.0);
        }
        normalise(layer);
    }
}

/// In a game with layers, an estimate is by pair.
fn as_estimate(setup: &Setup, masses: Vec<f64>, policy: &[f64]) -> Vec<f64> {
    if setup.game.layers().is_none() {
        return masses;
    }
    setup
        .game
        .space()
        .pairs()
        .zip(policy)
        .map(|((state, _), chance)| masses[state.index()] * chance)
        .collect()
}

/// Folds the choices since the last time into each group's average, and publishes that.
pub(in crate::sim) fn publish_players(world: &mut World) {
    let setup = world.resource::<Setup>().clone();
    let iteration = world.resource::<Clock>().iteration;
    for (index, group) in setup.groups.iter().enumerate().filter(|(_, group)| group.is_of_players) {
        let weight = group.averaging.weight(iteration);
        let own = &mut world.resource_mut::<PlayerCrowd>().into_inner().groups[index];
        for (usage, chosen) in own.usage.iter_mut().zip(&mut own.chosen) {
            *usage += weight * (std::mem::take(chosen) - *usage);
        }
        let agreed = consensus(world, index);
        world.resource_mut::<Published>().groups[index] = agreed;
    }
}

fn consensus(world: &World, group: usize) -> Consensus {
    let setup = world.resource::<Setup>();
    let space = setup.game.space();
    let usage = world.resource::<PlayerCrowd>().groups[group].usage.as_chunks::<2>().0;

    // The members' own policies count as one choice more.
    let mut policy = vec![0.0; space.pair_count()];
    for population in (0..setup.game.population_shares().len()).map(PopulationId::new) {
        for own in own_policies(world, group, population, SURVEYED) {
            policy.iter_mut().zip(own).for_each(|(sum, chance)| *sum += chance / SURVEYED as f64);
        }
    }
    policy.iter_mut().zip(usage).for_each(|(sum, [_, meant])| *sum += meant);
    space.states().for_each(|state| normalise(&mut policy[space.row(state)]));

    let mut masses: Vec<f64> =
        space.states().map(|state| usage[space.row(state)].as_flattened().iter().sum()).collect();
    normalise_layers(setup, &mut masses);
    let visits = own_visits(world, group);
    let mut together = vec![0.0; masses.len()];
    visits
        .iter()
        .for_each(|own| together.iter_mut().zip(own).for_each(|(sum, share)| *sum += share));
    normalise_layers(setup, &mut together);
    let distances = visits.iter().map(|own| distance(own, &together));
    let spread = distances.sum::<f64>() / (visits.len().max(1) * setup.game.layer_count()) as f64;
    Consensus { estimate: as_estimate(setup, masses, &policy), policy, q: Vec::new(), spread }
}
