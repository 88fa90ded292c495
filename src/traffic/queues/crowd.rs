//! The crowd's day in the engine. Every vehicle has a trip, a departure and a habitual route. A follower
//! takes the route that a planning driver has just driven for its trip, or that of a commuter like it.

use std::any::Any;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bevy_ecs::prelude::*;

use super::calendar::Turn;
use super::city::{City, Journey, drive};
use super::commuters::{Morning, Plan};
use super::day::Day;
use super::driver::Driver;
use super::estimate::{Errand, EstimatedRoads, weight_of_day};
use super::game::QUARTER;
use super::gap::{Regret, regrets};
use crate::basics::error::Result;
use crate::basics::random::{Purpose, Stream};
use crate::network::LinkId;
use crate::referee::DayFigures;
use crate::results::Feedback;
use crate::sim::{
    Census, Clock, Communication, History, Learner, Phase, Setup, Vehicle, Workers, in_order,
};
use crate::traffic::commuting::{Commuter, Drive, News, Notes, chosen_route, pay_agents};
use crate::traffic::map::Route;

/// The minute at which a vehicle sets out, every day.
#[derive(Component, Clone, Copy)]
pub(super) struct Departure(pub f64);

type Travellers<'w, 's> =
    Query<'w, 's, (&'static Vehicle, &'static mut Commuter, &'static Departure)>;

#[derive(Resource)]
pub(super) struct Crowd {
    pub city: Arc<City>,
    /// By vehicle.
    pub entities: Vec<Entity>,
    /// By group: its vehicles. Planning drivers all have the whole crowd.
    pub parties: Vec<Range<usize>>,
    /// Among commuters: each follower that has one, with the commuter whose habit it shares.
    pub models: Vec<[u32; 2]>,
    /// The latest that was driven.
    pub day: Day,
    /// Whether the next day would be another.
    pub has_changed: bool,
    /// The vehicles that did not drive what is now their habit on that day, with what they drove.
    pub detours: Vec<(usize, Route)>,
    /// For each entry of the history.
    pub days: Vec<DayFigures>,
    /// The day of free-flow routes, unless the network has changed since.
    pub untrained: Option<DayFigures>,
    /// By vehicle, once the last day has been driven.
    pub last_regrets: OnceLock<Vec<Regret>>,
}

impl Crowd {
    /// By vehicle: its habit, or else its detour.
    fn journeys<'a>(
        &'a self,
        travellers: impl Iterator<Item = (&'a Vehicle, &'a Commuter, &'a Departure)>,
    ) -> Vec<Journey<'a>> {
        journeys(&self.city, self.entities.len(), travellers, &self.detours)
    }

    pub fn of(world: &World) -> (&Self, Vec<Journey<'_>>) {
        let crowd = world.resource::<Self>();
        let query = world.try_query::<(&Vehicle, &Commuter, &Departure)>();
        (crowd, query.map_or_else(Vec::new, |mut query| crowd.journeys(query.iter(world))))
    }

    pub fn last_regrets(world: &World) -> &[Regret] {
        world.resource::<Self>().last_regrets.get_or_init(|| {
            let (crowd, journeys) = Self::of(world);
            regrets(&crowd.city, &crowd.day, &journeys, world.resource())
        })
    }

    fn reroute(&mut self, travellers: &mut Travellers<'_, '_>, vehicle: usize, route: &[LinkId]) {
        if let Ok((_, mut own, _)) = travellers.get_mut(self.entities[vehicle])
            && *own.habit != *route
        {
            own.habit = route.into();
            self.has_changed = true;
        }
    }
}

fn journeys<'a>(
    city: &'a City,
    count: usize,
    travellers: impl Iterator<Item = (&'a Vehicle, &'a Commuter, &'a Departure)>,
    detours: &'a [(usize, Route)],
) -> Vec<Journey<'a>> {
    // One that a user's system has removed stays at home, until the engine reports it.
    let at_home = |vehicle| Journey {
        trip: city.trip(0),
        departure: Turn { time: 0.0, vehicle },
        route: &[],
    };
    let mut journeys: Vec<Journey<'a>> = (0..count as u32).map(at_home).collect();
    for (vehicle, commuter, departure) in travellers {
        let departure = Turn { time: departure.0, vehicle: vehicle.0 };
        journeys[vehicle.index()] =
            Journey { trip: city.trip(commuter.trip), departure, route: &commuter.habit };
    }
    detours.iter().for_each(|(vehicle, route)| journeys[*vehicle].route = route);
    journeys
}

/// Drives the habits and the detours, and takes the census.
pub(super) fn drive_again(
    travellers: Query<(&Vehicle, &Commuter, &Departure)>,
    crowd: ResMut<Crowd>,
    mut census: ResMut<Census>,
) {
    drive_and_count(crowd.into_inner(), travellers.iter(), &mut census);
}

fn drive_and_count<'a>(
    crowd: &'a mut Crowd,
    travellers: impl Iterator<Item = (&'a Vehicle, &'a Commuter, &'a Departure)>,
    census: &mut Census,
) {
    let Crowd { city, entities, day, detours, has_changed, .. } = crowd;
    drive(day, &journeys(city, entities.len(), travellers, detours));
    *has_changed = !detours.is_empty();
    let game = &city.game;
    census.counts.fill(0.0);
    for (link, counts) in
        census.counts.chunks_exact_mut(game.quarters()).take(game.roads.len()).enumerate()
    {
        let entries =
            day.passages(LinkId::new(link)).filter(|([_, entered, _], _)| entered.is_finite());
        entries
            .for_each(|([_, entered, _], size)| counts[game.minute_of(entered) / QUARTER] += size);
    }
    census.counts[game.between_trips()] = 2.0 * entities.len() as f64;
    census.vehicles = census.counts.iter().sum();
}

/// Today's share of the vehicles. It is taken evenly from those on each route of each trip, so that
/// the routes which they give up are a fair sample of the crowd's.
fn draw_errands<'a>(journeys: &[Journey<'a>], share: f64, random: &mut Stream) -> Vec<usize> {
    let mut drawn = Vec::new();
    let mut dues: Vec<(&'a [LinkId], f64)> = Vec::new();
    for of_trip in journeys.chunk_by(|a, b| std::ptr::eq(a.trip, b.trip)) {
        dues.clear();
        for journey in of_trip {
            let place =
                dues.iter().position(|(route, _)| *route == journey.route).unwrap_or_else(|| {
                    dues.push((journey.route, random.unit()));
                    dues.len() - 1
                });
            let due = &mut dues[place].1;
            *due += share;
            if *due >= 1.0 {
                *due -= 1.0;
                drawn.push(journey.departure.vehicle as usize);
            }
        }
    }
    drawn
}

/// The members of each group of planning drivers share out the same trips, and plan them.
pub(super) fn hand_out_errands(
    mut learners: Query<&mut Learner>,
    travellers: Query<(&Vehicle, &Commuter, &Departure)>,
    (crowd, workers, clock, setup): (Res<Crowd>, Res<Workers>, Res<Clock>, Res<Setup>),
) {
    let weight =
        weight_of_day(setup.game.scheduled(clock.iteration(), setup.iterations), setup.iterations);
    let journeys = crowd.journeys(travellers.iter());
    let drawn = draw_errands(
        &journeys,
        weight,
        &mut Stream::new(setup.seed, Purpose::Adoption, clock.iteration()),
    );
    for members in
        in_order(learners.iter_mut().map(Mut::into_inner)).chunk_by_mut(|a, b| a.group == b.group)
    {
        let count = members.len();
        for (rank, learner) in members.iter_mut().enumerate() {
            let Some(roads) = learner.environment.of_type_mut::<EstimatedRoads>() else { continue };
            roads.weight = weight;
            let first = (rank + clock.iteration() as usize) % count;
            let Some(driver) = (&*learner.agent as &dyn Any).downcast_ref::<Driver>() else {
                continue;
            };
            let own: Vec<Journey<'_>> =
                drawn.iter().skip(first).step_by(count).map(|vehicle| journeys[*vehicle]).collect();
            let time = crowd.city.search_time(own.len() as f64);
            let shifts = workers.in_shifts(
                0..own.len(),
                time,
                || crowd.city.search(),
                |search, shift| {
                    let errand = |&Journey { trip, departure, .. }| Errand {
                        departure,
                        route: driver.plan(search, *trip, departure.time),
                    };
                    own[shift].iter().map(errand).collect::<Vec<_>>()
                },
            );
            roads.errands = shifts.into_iter().flatten().collect();
            if setup.groups[learner.group].feedback == Feedback::Live {
                roads.take_waits_of(&crowd.day);
            }
        }
    }
}

/// The crowd takes the lead group's routes, and a user's agent the one that it has chosen.
pub(super) fn take_routes(
    mut learners: Query<&mut Learner>,
    mut travellers: Travellers<'_, '_>,
    mut crowd: ResMut<Crowd>,
) {
    for learner in learners.iter_mut().map(Mut::into_inner) {
        if let Some(route) = chosen_route(learner) {
            crowd.reroute(&mut travellers, learner.vehicle.index(), route);
        }
        let Some(roads) = learner.environment.of_type_mut::<EstimatedRoads>() else { continue };
        for errand in std::mem::take(&mut roads.errands).iter().filter(|_| learner.group == 0) {
            crowd.reroute(&mut travellers, errand.departure.vehicle as usize, &errand.route);
        }
    }
}

/// What the commuters will drive today. Pooled ones each report the times on their links, and one that
/// switches is told its route.
fn plan(
    travellers: &Query<(&Vehicle, &Commuter, &Departure)>,
    crowd: &Crowd,
    communication: &mut Communication,
    (workers, clock, setup): (&Workers, &Clock, &Setup),
) -> Vec<Plan> {
    let journeys = crowd.journeys(travellers.iter());
    let mut plans = Vec::new();
    for (index, group) in setup.groups.iter().enumerate().filter(|(_, group)| group.is_of_players) {
        let morning = Morning {
            city: &crowd.city,
            yesterday: &crowd.day,
            journeys: &journeys,
            vehicles: crowd.parties[index].clone(),
            // The untrained day was the first.
            today: clock.tick() as u32 + 1,
            chance: group
                .plan
                .stage(setup.game.scheduled(clock.iteration(), setup.iterations))
                .exploration,
            seed: setup.seed,
        };
        let commuter = |vehicle: usize| Some(travellers.get(crowd.entities[vehicle]).ok()?.1);
        let (own, told) = match News::of(group) {
            News::Pooled => {
                let own = morning.pooled_plans(workers);
                let reported = journeys[morning.vehicles].iter().map(|one| 2 * one.route.len());
                let numbers =
                    reported.chain(own.iter().map(|plan| plan.route.len())).sum::<usize>();
                (own, numbers as u64)
            }
            news => morning.trials(news, commuter, workers),
        };
        communication.0[index] = communication.0[index].saturating_add(told);
        plans.extend(own);
    }
    plans
}

/// After training, everyone keeps to its habit.
pub(super) fn pass_day(
    mut travellers: Travellers<'_, '_>,
    crowd: ResMut<Crowd>,
    (mut census, mut communication): (ResMut<Census>, ResMut<Communication>),
    (workers, clock, setup, history): (Res<Workers>, Res<Clock>, Res<Setup>, Res<History>),
) {
    let crowd = crowd.into_inner();
    let is_training = clock.phase() == Phase::Training;
    let plans = match is_training && setup.has_players() {
        true => {
            plan(&travellers.as_readonly(), crowd, &mut communication, (&workers, &clock, &setup))
        }
        false => Vec::new(),
    };
    crowd.detours.clear();
    let mut to_beat = Vec::new();
    for plan in plans {
        match plan.to_beat {
            None => crowd.reroute(&mut travellers, plan.vehicle, &plan.route),
            Some(costs) => {
                crowd.detours.push((plan.vehicle, plan.route));
                to_beat.push(costs);
            }
        }
    }
    for place in 0..crowd.models.len() {
        let [follower, model] = crowd.models[place].map(|vehicle| vehicle as usize);
        let habit = travellers.get(crowd.entities[model]).map(|(_, own, _)| own.habit.clone());
        habit.into_iter().for_each(|habit| crowd.reroute(&mut travellers, follower, &habit));
    }
    // A day that pays nobody and goes into no record need not be driven.
    let is_felt = setup.groups.iter().any(|group| group.feedback == Feedback::Live);
    let is_needed = is_felt || !is_training || history.is_due(clock.iteration());
    if is_needed && (crowd.has_changed || !crowd.detours.is_empty()) {
        drive_and_count(crowd, travellers.iter(), &mut census);
    }
    conclude_trials(&mut travellers, crowd, to_beat, clock.tick() as u32 + 1);
}

/// Each keeps the cheaper of its trial and its habit.
fn conclude_trials(
    travellers: &mut Travellers<'_, '_>,
    crowd: &mut Crowd,
    to_beat: Vec<Vec<f64>>,
    today: u32,
) {
    let Crowd { city, entities, day, detours, .. } = crowd;
    let mut notes = Notes::new(&city.map);
    for ((vehicle, route), yesterday) in detours.iter().zip(to_beat) {
        let Ok((_, mut own, departure)) = travellers.get_mut(entities[*vehicle]) else { continue };
        let departure = Turn { time: departure.0, vehicle: *vehicle as u32 };
        let paid = city.link_costs(day, Journey { trip: city.trip(own.trip), departure, route });
        let drives = [Drive::along(&own.habit, &yesterday), Drive::along(route, &paid)];
        let lesson = own.compare(&city.map, today, drives[0], drives[1], &mut notes);
        own.tried_on = today;
        own.learn(route.clone(), lesson, true);
    }
}

pub(super) fn charge_agents(
    mut agents: Query<&mut Learner>,
    travellers: Query<(&Commuter, &Departure)>,
    (crowd, setup): (Res<Crowd>, Res<Setup>),
) -> Result<()> {
    pay_agents(&mut agents, &setup, |vehicle, route| {
        let Ok((own, departure)) = travellers.get(crowd.entities[vehicle.index()]) else {
            return 0.0;
        };
        let departure = Turn { time: departure.0, vehicle: vehicle.0 };
        crowd.city.cost(&crowd.day, Journey { trip: crowd.city.trip(own.trip), departure, route })
    })
}
