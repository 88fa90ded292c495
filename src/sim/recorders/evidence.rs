//! Turns a finished world into plain data, and that into an outcome.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::deviation::Probe;
use super::freeze::Freeze;
use super::recorded::History;
use super::replay::ReplayRecorder;
use crate::referee::{Detail, Evidence, GroupEvidence, judge};
use crate::results::files::FORMAT;
use crate::results::{Outcome, PolicyRow, Record, Replay, Scene, StateRow, Summary, Trips};
use crate::sim::Learner;
use crate::sim::census::Census;
use crate::sim::crowd::{CrowdTrips, TripTimer};
use crate::sim::entities::all;
use crate::sim::learners::{Communication, Published, in_order};
use crate::sim::setup::Setup;
use crate::sim::trip_times::TripTimes;

/// All that is needed of a finished world. It can be judged on another thread.
pub(crate) struct Finished {
    setup: Setup,
    evidence: Evidence,
    replay: Replay,
}

impl Finished {
    /// `None` if the crowd has not finished settling.
    pub(crate) fn of(world: &World, detail: Detail) -> Option<Self> {
        let freeze = world.resource::<Freeze>();
        let learners = in_order(all::<Learner>(world));
        let groups =
            world.resource::<Published>().groups.iter().enumerate().map(|(index, consensus)| {
                let members = learners.iter().filter(|learner| learner.group == index);
                GroupEvidence {
                    consensus: consensus.clone(),
                    estimates: members
                        .map(|learner| learner.knowledge().estimate.clone())
                        .collect(),
                    numbers_communicated: world.resource::<Communication>().0[index],
                }
            });
        let evidence = Evidence {
            detail,
            settled: freeze.settled.clone()?,
            groups: groups.collect(),
            census_at_freeze: freeze.start.clone(),
            last_census: world.resource::<Census>().shares(),
            history: world.resource::<History>().entries.clone(),
            trips: trips(world, &learners),
            deviation_gain: world.resource::<Probe>().gain(),
        };
        let replay = world.resource::<ReplayRecorder>().replay.clone();
        Some(Self { setup: world.resource::<Setup>().clone(), evidence, replay })
    }

    pub fn judge(self) -> Outcome {
        let Self { setup, evidence, replay } = self;
        let (model, lead) = (&setup.model, &evidence.groups[0].consensus);
        let judgement = judge(&setup, &evidence);
        let states = model.state_names().into_iter().enumerate().map(|(index, name)| StateRow {
            state: name,
            estimate: lead.estimate[index],
            crowd: evidence.settled.population[index],
            induced: judgement.induced[index],
            equilibrium: judgement.equilibrium.as_ref().map(|masses| masses[index]),
        });
        let record = Record {
            states: states.collect(),
            policy: PolicyRow::all(model, &lead.policy, &lead.q),
            space: Arc::clone(&model.space),
            rows: None,
            summary: Summary {
                format: FORMAT,
                name: setup.origin.name.clone(),
                seed: setup.seed,
                game: model.game.describe(),
                game_checksum: model.checksum(),
                findings: judgement.findings,
                notes: setup.origin.notes.clone(),
                lacks_state_tables: false,
            },
            history: judgement.history,
            groups: judgement.group_history,
            links: judgement.links,
            trips: judgement.trips,
            scene: Scene::new(model.game.shape(), replay),
            scenario: setup.origin.ron.clone(),
        };
        Outcome { record }
    }
}

fn trips(world: &World, learners: &[&Learner]) -> Trips {
    let timed: Vec<&TripTimes> =
        learners.iter().filter_map(|learner| learner.own.trip_times()).collect();
    let mut together = TripTimes::default();
    timed.iter().for_each(|times| together.absorb(times));
    Trips {
        learner: together.summary(timed.len()),
        crowd: world.resource::<CrowdTrips>().0.summary(all::<TripTimer>(world).len()),
    }
}
