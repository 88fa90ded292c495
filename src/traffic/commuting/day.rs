//! One day in the city: some commuters plan, everyone drives, and each pays what the day's flows make
//! its links cost. Only the changes to the flows are counted.

use std::ops::Range;
use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::commuter::{Commuter, Drive, LEAST_SAVING, Lesson, News, Notes};
use super::logit::LogitChoice;
use crate::basics::random::keyed::TickKey;
use crate::basics::random::{Purpose, draw_for, key};
use crate::network::{LinkId, NodeId};
use crate::sim::{
    Census, Clock, Communication, Phase, Sampled, Setup, Vehicle, VersionedPosition, Workers,
};
use crate::traffic::game::Traffic;
use crate::traffic::map::{Map, Route, RouteSearch};
use crate::traffic::search::{DEAREST, Prices, Search};

/// Roughly the nanoseconds of a plan, for each link of a trip.
const PLANNING_COST: f64 = 200.0;
/// A gossiping commuter asks so many drivers whether they shared a link with it yesterday.
const ASKED: u32 = 4;

/// A group of learners, or the followers. Its vehicles are in order of destination.
pub(super) struct Party {
    pub vehicles: Range<usize>,
    /// By link: how many of them have it in their habit.
    pub counts: Vec<i32>,
}

#[derive(Resource)]
pub(super) struct Town {
    pub traffic: Arc<Traffic>,
    pub map: Map,
    /// With a softmax policy: that on empty roads.
    pub logit: Option<LogitChoice>,
    /// By vehicle.
    pub entities: Vec<Entity>,
    /// The groups, and then the followers.
    pub parties: Vec<Party>,
    /// These two are by link, and of the latest day.
    pub driven: Vec<i32>,
    pub costs: Vec<f64>,
}

impl Town {
    /// The demand that one vehicle stands for.
    pub fn weight(&self) -> f64 {
        self.traffic.total_demand / self.entities.len() as f64
    }

    /// By link, of everyone.
    pub fn habits(&self) -> Vec<i32> {
        let mut counts = vec![0; self.driven.len()];
        for party in &self.parties {
            counts.iter_mut().zip(&party.counts).for_each(|(sum, count)| *sum += count);
        }
        counts
    }

    /// By link, with so many vehicles `more` on each.
    pub fn costs_at(&self, counts: &[i32], more: i32) -> Vec<f64> {
        let weight = self.weight();
        let cost = |link: usize| {
            let flow_of = |other: usize| {
                weight * f64::from(counts[other] + if other == link { more } else { 0 })
            };
            self.traffic.roads.cost_of(link, flow_of).min(DEAREST)
        };
        (0..counts.len()).map(cost).collect()
    }

    /// Gives a vehicle of `party` another habit.
    pub fn reroute(&mut self, party: usize, commuter: &mut Commuter, route: &[LinkId]) {
        if *commuter.habit != *route {
            shift(&mut self.parties[party].counts, &commuter.habit, route);
            commuter.habit = route.into();
        }
    }
}

pub(super) fn shift(counts: &mut [i32], from: &[LinkId], to: &[LinkId]) {
    from.iter().for_each(|link| counts[link.index()] -= 1);
    to.iter().for_each(|link| counts[link.index()] += 1);
}

struct Trial {
    vehicle: usize,
    route: Route,
}

/// What a commuter's choices by the logit rule are drawn from today.
fn logit_key(seed: u64, today: u32, vehicle: usize) -> u64 {
    draw_for(key(seed, Purpose::CrowdMove, today.into()), vehicle as u32)
}

/// The cheapest routes at yesterday's costs, as a navigation service gives them.
struct Service<'a> {
    prices: &'a Prices,
    search: Search,
    destination: Option<NodeId>,
}

impl Service<'_> {
    fn cheaper_route(&mut self, town: &Town, commuter: &Commuter) -> Option<Route> {
        let streets = &*town.traffic.roads.streets;
        let trip = town.traffic.trips[commuter.trip as usize];
        if self.destination.replace(trip.destination) != Some(trip.destination) {
            self.search.start(streets, self.prices, trip.destination);
        }
        let bound = Drive::new(&commuter.habit, &town.costs).cost() * (1.0 - LEAST_SAVING);
        (self.search.cost_from(streets, self.prices, trip.origin) < bound)
            .then(|| self.search.route(streets, trip.origin).collect())
    }
}

/// One group's morning.
struct Morning<'a, 'w, 's> {
    commuters: &'a Query<'w, 's, &'static Commuter>,
    town: &'a Town,
    party: &'a Party,
    today: u32,
    news: News,
    logit: Option<&'a LogitChoice>,
    chance: f64,
    seed: u64,
}

impl Morning<'_, '_, '_> {
    /// With how many numbers its members were told.
    fn trials(&self, workers: &Workers) -> (Vec<Trial>, u64) {
        let Self { town, today, .. } = *self;
        let streets = &*town.traffic.roads.streets;
        let prices = (self.news == News::Pooled).then(|| Prices::new(streets, &town.costs));
        let start = || {
            let service = prices.as_ref().map(|prices| Service {
                prices,
                search: Search::new(streets),
                destination: None,
            });
            (service, RouteSearch::new(&town.map, &town.map.free_costs), Vec::new())
        };
        let key = TickKey::new(self.seed, Purpose::Player, today.into());
        let below = (self.chance * 2f64.powi(32)) as u64;
        let cost = self.party.vehicles.len() as f64
            * self.chance
            * PLANNING_COST
            * town.traffic.least_trip_ticks;
        let shifts = workers.in_shifts(
            self.party.vehicles.clone(),
            cost,
            start,
            |(service, search, met), vehicles| {
                let (mut trials, mut told) = (Vec::new(), 0);
                let planning =
                    vehicles.filter(|vehicle| u64::from(key.draw(*vehicle as u32)) < below);
                // Finding them all first lets the processor fetch several at once.
                let planning: Vec<(usize, &Commuter)> = planning
                    .filter_map(|vehicle| Some((vehicle, self.habitual(vehicle)?)))
                    .collect();
                for (vehicle, commuter) in planning {
                    told += service.as_ref().map_or(0, |_| town.costs.len());
                    let route = if let Some(logit) = self.logit {
                        let drawn = logit
                            .draw(commuter.trip as usize, logit_key(self.seed, today, vehicle));
                        Some(drawn).filter(|route| *route != commuter.habit)
                    } else if let Some(service) = service {
                        service.cheaper_route(town, commuter)
                    } else {
                        met.clear();
                        met.extend(self.met_by(vehicle, commuter));
                        told += met.iter().map(|other| 2 * other.habit.len()).sum::<usize>();
                        let heard = met.iter().map(|other| Drive::new(&other.habit, &town.costs));
                        let trip = town.traffic.trips[commuter.trip as usize];
                        commuter.plan(
                            search,
                            &town.map,
                            trip,
                            today,
                            Drive::new(&commuter.habit, &town.costs),
                            heard,
                        )
                    };
                    trials.extend(route.map(|route| Trial { vehicle, route }));
                }
                (trials, told as u64)
            },
        );
        let told = shifts.iter().map(|(_, told)| told).sum();
        (shifts.into_iter().flat_map(|(trials, _)| trials).collect(), told)
    }

    /// `None` if it did not drive its habit yesterday.
    fn habitual(&self, vehicle: usize) -> Option<&Commuter> {
        self.commuters
            .get(self.town.entities[vehicle])
            .ok()
            .filter(|one| one.drove_its_habit(self.today))
    }

    /// It asks members of its group whose numbers are near its own, and so mostly share its destination.
    fn met_by<'b>(
        &'b self,
        vehicle: usize,
        own: &'b Commuter,
    ) -> impl Iterator<Item = &'b Commuter> {
        let all = &self.party.vehicles;
        let near = (all.len() / self.town.traffic.destination_count())
            .max(4 * ASKED as usize)
            .min(all.len());
        let first = vehicle.saturating_sub(near / 2).clamp(all.start, all.end - near);
        let asked = (0..if self.news == News::Gossip { ASKED } else { 0 }).map(move |turn| {
            let key = key(
                self.seed,
                Purpose::Sharing,
                u64::from(self.today) * u64::from(ASKED) + u64::from(turn),
            );
            first + (((draw_for(key, vehicle as u32) >> 32) * near as u64) >> 32) as usize
        });
        let others =
            asked.filter(move |other| *other != vehicle).filter_map(|other| self.habitual(other));
        others.filter(|other| other.habit.iter().any(|link| own.habit.contains(link)))
    }
}

/// After training they go on with their trials, and learn nothing from them.
pub(super) fn drive_day(
    mut commuters: Query<&'static mut Commuter>,
    town: ResMut<Town>,
    mut communication: ResMut<Communication>,
    (workers, clock, setup): (Res<Workers>, Res<Clock>, Res<Setup>),
) {
    let town = town.into_inner();
    let today = clock.tick() as u32;
    let learns = clock.phase() == Phase::Training;
    let mut driven = town.habits();
    let mut trials = Vec::new();
    for (index, group) in setup.groups.iter().enumerate().filter(|(_, group)| group.is_of_players) {
        let is_told = News::of(group) == News::Pooled;
        let told_logit =
            town.logit.as_ref().filter(|_| is_told).and_then(|own| own.at(&town.costs));
        let morning = Morning {
            commuters: &commuters.as_readonly(),
            town,
            party: &town.parties[index],
            today,
            news: News::of(group),
            logit: told_logit.as_ref().or(town.logit.as_ref()),
            chance: group
                .plan
                .stage(setup.game.scheduled(clock.iteration(), setup.iterations))
                .exploration,
            seed: setup.seed,
        };
        let (own, told) = morning.trials(&workers);
        let reported =
            if is_told { morning.party.counts.iter().map(|count| *count as u64).sum() } else { 0 };
        communication.0[index] =
            communication.0[index].saturating_add(u64::from(learns) * (told + reported));
        for trial in &own {
            commuters
                .get(town.entities[trial.vehicle])
                .into_iter()
                .for_each(|commuter| shift(&mut driven, &commuter.habit, &trial.route));
        }
        trials.push((index, own, told_logit));
    }

    let costs = town.costs_at(&driven, 0);
    let mut notes = Notes::new(&town.map);
    for (index, trials, told_logit) in trials {
        let remembers = News::of(&setup.groups[index]) != News::Pooled;
        for Trial { vehicle, route } in trials {
            let entity = town.entities[vehicle];
            let Ok(commuter) = commuters.get_mut(entity).map(Mut::into_inner) else { continue };
            commuter.tried_on = today;
            if !learns {
                continue;
            }
            let (habit, trial) =
                (Drive::new(&commuter.habit, &town.costs), Drive::new(&route, &costs));
            let lesson = match told_logit.as_ref().or(town.logit.as_ref()) {
                Some(logit) => Lesson::of_choice(logit.keeps(
                    habit,
                    trial,
                    logit_key(setup.seed, today, vehicle),
                )),
                None => commuter.compare(&town.map, today, habit, trial, &mut notes),
            };
            if lesson.is_better {
                shift(&mut town.parties[index].counts, &commuter.habit, &route);
            }
            commuter.learn(route, lesson, remembers);
        }
    }
    town.driven = driven;
    town.costs = costs;
}

/// A day has no single moment. For the replay, a few vehicles are shown one link further along their
/// habits each day, and all others as they are at night.
pub(super) fn take_census(
    mut shown: Query<(&Vehicle, &Commuter, &mut VersionedPosition), With<Sampled>>,
    mut census: ResMut<Census>,
    town: Res<Town>,
    clock: Res<Clock>,
) {
    let between_trips = town.driven.len();
    for (vehicle, commuter, mut at) in &mut shown {
        let link = commuter
            .habit
            .get((clock.tick() as usize + vehicle.index()) % (commuter.habit.len() + 1));
        at.0 = link.map_or(between_trips, |link| link.index()) as u32;
    }
    census.counts = town.driven.iter().map(|count| f64::from(*count)).collect();
    census.counts.push(2.0 * town.entities.len() as f64);
    census.vehicles = census.counts.iter().sum();
}
