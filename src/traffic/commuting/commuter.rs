//! The commuter. It has the road map, a habitual route, and a short list of the delays that it has met off
//! that route. A *delay* is what a link cost above free flow.
//!
//! On a day when it plans, it believes yesterday's costs on its habit and on the links that it has heard
//! of, a remembered delay times (day seen / today) on others, and free flow on the rest. If some route
//! then looks cheaper than its habit, it drives that as a *trial*, and keeps whichever of the two cost less.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use crate::learn::Group;
use crate::network::{LinkId, Trip};
use crate::traffic::map::{Map, Route, RouteSearch};

/// A smaller share of a trip's cost could be rounding.
pub(in crate::traffic) const LEAST_SAVING: f64 = 1e-9;
/// It remembers so many delays for each link of its habit, and so many more.
const DELAYS_PER_LINK: usize = 3;
const SPARE_DELAYS: usize = 4;

/// What a commuter is told besides its own costs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::traffic) enum News {
    None,
    Gossip,
    Pooled,
}

impl News {
    pub fn of(group: &Group) -> Self {
        match group.sharing_name.as_str() {
            "Pooled" => Self::Pooled,
            "Gossip" => Self::Gossip,
            _ => Self::None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Delay {
    link: LinkId,
    /// Times the day on which it was met.
    weight: f32,
}

/// Followers and a user's agents have one too, for their trip and their route.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::traffic) struct Commuter {
    /// Its number in the demand.
    pub trip: u32,
    /// The day of its last trial, or 0.
    pub tried_on: u32,
    pub habit: Route,
    delays: Box<[Delay]>,
}

/// A route with what each of its links cost.
#[derive(Clone, Copy)]
pub(in crate::traffic) struct Drive<'a> {
    links: &'a [LinkId],
    costs: &'a [f64],
    is_by_link: bool,
}

impl<'a> Drive<'a> {
    /// The `table` is by link. It has other links too, which stay hidden.
    pub fn new(links: &'a [LinkId], table: &'a [f64]) -> Self {
        Self { links, costs: table, is_by_link: true }
    }

    /// The `costs` are in the order of the route.
    pub fn along(links: &'a [LinkId], costs: &'a [f64]) -> Self {
        Self { links, costs, is_by_link: false }
    }

    pub fn paid(self) -> impl Iterator<Item = (LinkId, f64)> + Clone {
        let place = move |step, link: LinkId| if self.is_by_link { link.index() } else { step };
        self.links
            .iter()
            .enumerate()
            .map(move |(step, link)| (*link, self.costs[place(step, *link)]))
    }

    pub fn cost(self) -> f64 {
        self.paid().map(|(_, cost)| cost).sum()
    }
}

/// What a commuter takes from a trial.
pub(in crate::traffic) struct Lesson {
    pub is_better: bool,
    delays: Box<[Delay]>,
}

impl Lesson {
    /// One with no delays to remember.
    pub fn of_choice(is_better: bool) -> Self {
        Self { is_better, delays: Box::default() }
    }
}

/// Scratch space for [`Commuter::compare`].
pub(in crate::traffic) struct Notes {
    /// By link: a bit for the habit and one for the trial. Between uses it is all zeros.
    routes: Vec<u8>,
    delays: Vec<Delay>,
}

impl Notes {
    pub fn new(map: &Map) -> Self {
        Self { routes: vec![0; map.free_costs.len()], delays: Vec::new() }
    }
}

impl Commuter {
    pub fn new(trip: u32, habit: Route) -> Self {
        Self { trip, tried_on: 0, habit, delays: Box::default() }
    }

    /// Whether it knows what its habit cost yesterday.
    pub fn drove_its_habit(&self, today: u32) -> bool {
        today > self.tried_on + 1
    }

    pub fn fits(&self, trips: usize, links: usize) -> bool {
        let mut named = self.habit.iter().chain(self.delays.iter().map(|delay| &delay.link));
        (self.trip as usize) < trips && named.all(|link| link.index() < links)
    }

    /// A route to try. `own` is its drive of yesterday, and `heard` are those of others.
    pub fn plan<'a>(
        &self,
        search: &mut RouteSearch<'_>,
        map: &Map,
        trip: Trip,
        today: u32,
        own: Drive<'a>,
        heard: impl Iterator<Item = Drive<'a>>,
    ) -> Option<Route> {
        let fading = f64::from(today).recip();
        for Delay { link, weight } in &self.delays {
            search.believe(*link, map.free_costs[link.index()] + f64::from(*weight) * fading);
        }
        for drive in heard.chain([own]) {
            drive.paid().for_each(|(link, cost)| search.believe(link, cost));
        }
        Some(search.cheapest(trip, own.cost() * (1.0 - LEAST_SAVING))?.0)
    }

    /// Today's `trial` against yesterday's `habit`, on the links that they do not share. It remembers the
    /// delays of the dearer, and forgets the least.
    pub fn compare(
        &self,
        map: &Map,
        today: u32,
        habit: Drive<'_>,
        trial: Drive<'_>,
        notes: &mut Notes,
    ) -> Lesson {
        const BOTH: u8 = 3;
        let Notes { routes, delays } = notes;
        habit.links.iter().for_each(|link| routes[link.index()] |= 1);
        trial.links.iter().for_each(|link| routes[link.index()] |= 2);
        let is_own = |(link, _): &(LinkId, f64)| routes[link.index()] != BOTH;
        let cost =
            |drive: Drive<'_>| drive.paid().filter(is_own).map(|(_, cost)| cost).sum::<f64>();
        let is_better = cost(trial) < cost(habit);
        let [kept, dropped] = if is_better { [trial, habit] } else { [habit, trial] };

        delays.clear();
        delays.extend(self.delays.iter().filter(|delay| routes[delay.link.index()] == 0));
        let met = dropped.paid().filter(is_own).map(|(link, cost)| {
            let weight = (cost - map.free_costs[link.index()]) * f64::from(today);
            Delay { link, weight: (weight as f32).min(f32::MAX) }
        });
        delays.extend(met.filter(|delay| delay.weight > 0.0));
        let most = DELAYS_PER_LINK * kept.links.len() + SPARE_DELAYS;
        if delays.len() > most {
            delays.select_nth_unstable_by(most, |a, b| {
                b.weight.total_cmp(&a.weight).then(a.link.cmp(&b.link))
            });
            delays.truncate(most);
        }
        habit.links.iter().chain(trial.links).for_each(|link| routes[link.index()] = 0);
        Lesson { is_better, delays: delays[..].into() }
    }

    /// One that hears of every link each day needs no memory of its own.
    pub fn learn(&mut self, trial: Route, lesson: Lesson, remembers: bool) {
        if lesson.is_better {
            self.habit = trial;
        }
        if remembers {
            self.delays = lesson.delays;
        }
    }
}
