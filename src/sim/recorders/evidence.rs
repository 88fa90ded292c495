//! Turns what a world holds into plain data for the referee: at recorded iterations, and at the end.

use bevy_ecs::prelude::*;

use super::deviation::Probes;
use super::history::History;
use crate::basics::error::Result;
use crate::referee::{Entry, GroupEvidence};
use crate::results::Trips;
use crate::sim::census::Census;
use crate::sim::clock::Clock;
use crate::sim::crowd::{CrowdTrips, TripTimer};
use crate::sim::entities::all;
use crate::sim::learners::{Communication, Learner, Published, join, members};
use crate::sim::players::own_estimates;
use crate::sim::setup::Setup;
use crate::sim::trip_times::TripTimes;

pub(crate) fn record_history(
    mut history: ResMut<History>,
    published: Res<Published>,
    census: Res<Census>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    if !history.is_due(clock.iteration) {
        return Ok(());
    }
    let lead = &*published.judged(&setup);
    setup.referee.check_at(&lead.estimate)?;
    let [exploitability, q_gap] = match history.assessed.contains(&clock.iteration) {
        true => setup.referee.assess(&setup, lead)?,
        false => [None, None],
    };
    let groups = [lead].into_iter().chain(&published.groups[1..]).zip(&setup.recipes);
    history.entries.push(Entry {
        iteration: clock.iteration,
        estimates: groups
            .map(|(agreed, recipe)| recipe.states.game.compared(&agreed.estimate))
            .collect(),
        spreads: published.groups.iter().map(|agreed| agreed.spread).collect(),
        census: setup.game.compared(&census.mean_field()),
        exploitability,
        q_gap,
    });
    Ok(())
}

/// A learner's own estimate is made whole by those of the same rank in the other populations.
pub(super) fn group_evidence(world: &World, index: usize) -> GroupEvidence {
    let setup = world.resource::<Setup>();
    let game = &setup.recipes[index].states.game;
    let published = world.resource::<Published>();
    let own = &published.groups[index];
    let consensus = if index == 0 { published.judged(setup).into_owned() } else { own.clone() };
    let group = &setup.groups[index];
    let of_cohort = |cohort: &[&Learner]| {
        join(cohort.iter().map(|learner| (*learner, learner.knowledge().mean_field())))
    };
    let estimates: Vec<Vec<f64>> = match group.is_counted_by_crowd() {
        // A commuter knows its own trip alone.
        true if setup.game.has_flows() => Vec::new(),
        true => own_estimates(world, index, &own.policy),
        false => {
            members(world, index).chunks_exact(group.populations as usize).map(of_cohort).collect()
        }
    };
    GroupEvidence {
        estimate: game.compared(&consensus.estimate),
        estimates: estimates.iter().map(|own| game.compared(own)).collect(),
        consensus,
        numbers_communicated: world.resource::<Communication>().0[index],
        gains: world.resource::<Probes>().gains(index),
    }
}

pub(super) fn trips(world: &World) -> Trips {
    let clocks = members(world, 0).into_iter().filter_map(|learner| learner.own.trips.as_ref());
    let timed: Vec<&TripTimes> = clocks.map(|clock| &clock.times).collect();
    let mut together = TripTimes::default();
    timed.iter().for_each(|times| together.absorb(times));
    Trips {
        learner: together.summary(timed.len()),
        crowd: world.resource::<CrowdTrips>().0.summary(all::<TripTimer>(world).len()),
    }
}
