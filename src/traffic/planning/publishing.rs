//! What the drivers believe together, and the routes that they publish to the crowd.

use bevy_ecs::prelude::*;

use super::demand::City;
use super::motorist::{Motorist, in_order};
use crate::basics::order::sort_by_whole;
use crate::basics::random::normalise;
use crate::network::LinkId;
use crate::referee::Entry;
use crate::referee::exact::distance;
use crate::sim::{Census, Clock, History, Setup, Workers};
use crate::traffic::game::Traffic;
use crate::traffic::routes::{Index, Routes};

/// What the routes of an untrained driver weigh together, in trips. They guide only those whom no
/// real trip does.
const UNTRAINED_WEIGHT: f64 = 1e-12;

/// The lead group's trips, weighted as in its estimate. The crowd takes each exit as often as it did.
#[derive(Resource)]
pub(super) struct Published(pub Routes);

/// A driver that has learned nothing takes the fewest links.
pub(super) fn untrained_routes(traffic: &Traffic, workers: &Workers) -> Routes {
    let (mut routes, links) = (Routes::new(traffic), traffic.roads.streets.link_count());
    routes.add_cheapest(traffic, &vec![1.0; links], UNTRAINED_WEIGHT, workers);
    routes
}

pub(super) fn publish_routes(
    mut motorists: Query<&mut Motorist>,
    mut published: ResMut<Published>,
    city: Res<City>,
) {
    let (streets, routes) = (&*city.traffic.roads.streets, &mut published.0);
    let mut legs = Vec::new();
    for mut motorist in in_order(&mut motorists) {
        let (log, weight) = (std::mem::take(&mut motorist.own.log), motorist.own.weight);
        legs.extend(log.into_iter().filter(|_| motorist.group == 0).map(|leg| (leg, weight)));
    }
    sort_by_whole(&mut legs, |(leg, _)| leg.destination.into());
    let mut index = Index::new(streets);
    for legs in legs.chunk_by(|a, b| a.0.destination == b.0.destination) {
        for (leg, weight) in legs {
            for &(trip, count) in &leg.trips {
                routes.departures[trip as usize] += weight * f64::from(count);
            }
        }
        let links = legs.iter().flat_map(|(leg, weight)| {
            let links = leg.links.iter();
            links.map(move |&(link, count)| (LinkId::new(link as usize), weight * f64::from(count)))
        });
        routes.bushes[legs[0].0.destination as usize].add(streets, &mut index, links);
    }
}

/// One group's learners, in order.
pub(super) struct Members<'a>(pub Vec<&'a Motorist>);

impl<'a> Members<'a> {
    pub fn of(group: usize, all: impl IntoIterator<Item = &'a Motorist>) -> Self {
        Self(in_order(all.into_iter().filter(|motorist| motorist.group == group)))
    }

    /// The shares of all their visits, by map position.
    pub fn estimate(&self) -> Vec<f64> {
        if !self.0.iter().any(|member| member.has_finished_a_trip()) {
            return self.0[0].estimate();
        }
        let mut shares = self.sum(|member| member.own.visits.iter().copied());
        normalise(&mut shares);
        shares
    }

    /// The mean distance from a member's own estimate to `estimate`.
    pub fn spread(&self, estimate: &[f64]) -> f64 {
        let distances = self.0.iter().map(|member| distance(&member.estimate(), estimate));
        distances.sum::<f64>() / self.0.len() as f64
    }

    /// Their mean beliefs, by link.
    pub fn beliefs(&self) -> Vec<f64> {
        let count = self.0.len() as f64;
        self.sum(|member| member.planner.beliefs().map(move |belief| belief / count))
    }

    fn sum<I: Iterator<Item = f64>>(&self, numbers: impl Fn(&'a Motorist) -> I) -> Vec<f64> {
        let mut sums: Vec<f64> = numbers(self.0[0]).collect();
        for member in &self.0[1..] {
            sums.iter_mut().zip(numbers(member)).for_each(|(sum, own)| *sum += own);
        }
        sums
    }
}

pub(super) fn record_history(
    motorists: Query<&Motorist>,
    mut history: ResMut<History>,
    (census, clock, setup): (Res<Census>, Res<Clock>, Res<Setup>),
) {
    if !history.is_due(clock.iteration) {
        return;
    }
    let groups = (0..setup.groups.len()).map(|group| {
        let members = Members::of(group, motorists);
        let estimate = members.estimate();
        (members.spread(&estimate), estimate)
    });
    let (spreads, estimates) = groups.unzip();
    history.entries.push(Entry {
        iteration: clock.iteration,
        estimates,
        spreads,
        census: census.shares(),
        exploitability: None,
        q_gap: None,
    });
}
