//! What a finished planning world hands its referee: plain data, with no way back to the world.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::demand::City;
use super::frozen::FrozenRoutes;
use super::motorist::Motorist;
use super::publishing::{Members, Published};
use super::settling::Windows;
use crate::referee::{Entry, Settled};
use crate::results::{Replay, Trips};
use crate::sim::{
    Census, Communication, CrowdTrips, History, ReplayRecorder, Setup, TripTimer, TripTimes,
    Workers, all,
};
use crate::traffic::game::Traffic;
use crate::traffic::routes::Routes;

/// Masses are by map position.
pub(super) struct Evidence {
    pub traffic: Arc<Traffic>,
    pub setup: Setup,
    pub threads: usize,
    pub groups: Vec<GroupEvidence>,
    pub routes: Routes,
    /// The lead group's, by link.
    pub beliefs: Vec<f64>,
    pub settled: Settled,
    pub crowd_by_state: Option<Routes>,
    pub last_census: Vec<f64>,
    pub history: Vec<Entry>,
    pub trips: Trips,
    pub replay: Replay,
}

pub(super) struct GroupEvidence {
    pub estimate: Vec<f64>,
    /// Each learner's own.
    pub estimates: Vec<Vec<f64>>,
    pub spread: f64,
    pub numbers_communicated: u64,
}

impl Evidence {
    /// `None` if the crowd has not finished settling.
    pub fn of(world: &World) -> Option<Self> {
        let (windows, motorists) = (world.resource::<Windows>(), all::<Motorist>(world));
        let members = |group| Members::of(group, motorists.iter().copied());
        let groups = world.resource::<Communication>().0.iter().enumerate().map(|(group, sent)| {
            let members = members(group);
            let estimate = members.estimate();
            GroupEvidence {
                estimates: members.0.iter().map(|member| member.estimate()).collect(),
                spread: members.spread(&estimate),
                estimate,
                numbers_communicated: *sent,
            }
        });
        let timed: Vec<_> = motorists.iter().flat_map(|one| &one.own.trip_times).collect();
        let mut together = TripTimes::default();
        timed.iter().for_each(|times| together.absorb(times));
        let routes = &world.resource::<Published>().0;
        let counts = Some(&windows.by_stage).filter(|counts| !counts.is_empty());
        Some(Self {
            settled: windows.settled.clone()?,
            traffic: Arc::clone(&world.resource::<City>().traffic),
            setup: world.resource::<Setup>().clone(),
            threads: world.resource::<Workers>().threads(),
            groups: groups.collect(),
            routes: routes.clone(),
            beliefs: members(0).beliefs(),
            crowd_by_state: counts.map(|counts| FrozenRoutes::reweighted(routes.clone(), counts)),
            last_census: world.resource::<Census>().shares(),
            history: world.resource::<History>().entries.clone(),
            trips: Trips {
                learner: together.summary(timed.len()),
                crowd: world.resource::<CrowdTrips>().0.summary(all::<TripTimer>(world).len()),
            },
            replay: world.resource::<ReplayRecorder>().replay.clone(),
        })
    }
}
