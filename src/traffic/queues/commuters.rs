//! How commuters plan among queues, from yesterday's day.
//!
//! A pooled commuter is told the cheapest route in yesterday's real queues, and takes it up with a chance
//! in proportion to its saving. An independent or a gossiping one plans and tries routes just as it does
//! without queues. It always departs at one time, so it keeps one delay for a link.

use std::ops::Range;

use super::city::{City, Journey};
use super::day::Day;
use crate::basics::random::keyed::TickKey;
use crate::basics::random::{Purpose, draw_for, key};
use crate::sim::Workers;
use crate::traffic::commuting::{Commuter, Drive, News};
use crate::traffic::map::{Route, RouteSearch};

/// Pooled commuters get so many days if a day has so many passages. The days fall as this power of the
/// passages, within the last two figures.
const DAYS: f64 = 40.0;
const PASSAGES: f64 = 1e6;
const FALL: f64 = 0.3;
const FEWEST_DAYS: f64 = 30.0;
const MOST_DAYS: f64 = 400.0;
/// A pooled commuter switches for certain if that saves this share of its cost.
const DECISIVE_SAVING: f64 = 0.1;
/// A gossiping commuter asks so many of those whose numbers are within the next figure of its own. It hears
/// from those who were on one of its links within the last figure of minutes.
const ASKED: u32 = 4;
const NEAR: usize = 16;
const MEETING_MINUTES: f64 = 5.0;

/// The days that pooled commuters get, if a day has so many `passages`.
pub(crate) fn usual_days(passages: f64) -> u64 {
    (DAYS * (passages / PASSAGES).powf(-FALL)).clamp(FEWEST_DAYS, MOST_DAYS).round() as u64
}

/// A route that a vehicle drives today in place of its habit.
pub(super) struct Plan {
    pub vehicle: usize,
    pub route: Route,
    /// For a trial: what each link of the habit cost yesterday. `None` if the route is its new habit.
    pub to_beat: Option<Vec<f64>>,
}

/// One group's morning.
pub(super) struct Morning<'a> {
    pub city: &'a City,
    pub yesterday: &'a Day,
    /// By vehicle, as they were driven yesterday.
    pub journeys: &'a [Journey<'a>],
    pub vehicles: Range<usize>,
    /// Counted from 1.
    pub today: u32,
    /// That of planning.
    pub chance: f64,
    pub seed: u64,
}

impl Morning<'_> {
    /// Each vehicle that plans, with a draw from 0 to 1 of its own.
    fn planners(&self, vehicles: Range<usize>) -> impl Iterator<Item = (usize, f64)> {
        let key = TickKey::new(self.seed, Purpose::Player, self.today.into());
        let scale = (self.chance * 2f64.powi(32)).recip();
        let draws =
            vehicles.map(move |vehicle| (vehicle, f64::from(key.draw(vehicle as u32)) * scale));
        draws.filter(|(_, luck)| *luck < 1.0)
    }

    fn search_time(&self) -> f64 {
        self.city.search_time(self.chance * self.vehicles.len() as f64)
    }

    pub fn pooled_plans(&self, workers: &Workers) -> Vec<Plan> {
        let Self { city, yesterday, .. } = *self;
        let shifts = workers.in_shifts(
            self.vehicles.clone(),
            self.search_time(),
            || city.search(),
            |search, shift| {
                let plan = |(vehicle, luck): (usize, f64)| {
                    let journey = self.journeys[vehicle];
                    let bound = city.cost(yesterday, journey) * (1.0 - luck * DECISIVE_SAVING);
                    city.cheaper(search, yesterday, journey, bound)?;
                    Some(Plan { vehicle, route: search.route(), to_beat: None })
                };
                self.planners(shift).filter_map(plan).collect::<Vec<_>>()
            },
        );
        shifts.into_iter().flatten().collect()
    }

    /// With how many numbers they were told. `commuter` gives the memory of a vehicle.
    pub fn trials<'c>(
        &self,
        news: News,
        commuter: impl Fn(usize) -> Option<&'c Commuter> + Sync,
        workers: &Workers,
    ) -> (Vec<Plan>, u64) {
        let Self { city, yesterday, today, .. } = *self;
        let start = || RouteSearch::new(&city.map, &city.map.free_costs);
        let shifts =
            workers.in_shifts(self.vehicles.clone(), self.search_time(), start, |search, shift| {
                let mut told = 0;
                let plan = |(vehicle, _)| {
                    let own = commuter(vehicle).filter(|own| own.drove_its_habit(today))?;
                    let journey = self.journeys[vehicle];
                    let paid = city.link_costs(yesterday, journey);
                    let met = if news == News::Gossip { self.met_by(vehicle) } else { Vec::new() };
                    let heard: Vec<_> = met
                        .iter()
                        .map(|other| (other.route, city.link_costs(yesterday, *other)))
                        .collect();
                    told += heard.iter().map(|(route, _)| 2 * route.len() as u64).sum::<u64>();
                    let heard = heard.iter().map(|(route, costs)| Drive::along(route, costs));
                    let route = own.plan(
                        search,
                        &city.map,
                        *journey.trip,
                        today,
                        Drive::along(&own.habit, &paid),
                        heard,
                    )?;
                    Some(Plan { vehicle, route, to_beat: Some(paid) })
                };
                let plans: Vec<Plan> = self.planners(shift).filter_map(plan).collect();
                (plans, told)
            });
        let told = shifts.iter().map(|(_, told)| told).sum();
        (shifts.into_iter().flat_map(|(plans, _)| plans).collect(), told)
    }

    /// Vehicles are numbered by trip and then by departure, so those with near numbers are the likely ones.
    fn met_by(&self, vehicle: usize) -> Vec<Journey<'_>> {
        let visits = |journey: Journey<'_>| {
            let times = self.city.times(self.yesterday, journey).map(|[asked, _]| asked);
            journey.route.iter().copied().zip(times).collect::<Vec<_>>()
        };
        let own = visits(self.journeys[vehicle]);
        let near = vehicle.saturating_sub(NEAR).max(self.vehicles.start)
            ..(vehicle + NEAR + 1).min(self.vehicles.end);
        let asked = (0..ASKED).map(|turn| {
            let key = key(
                self.seed,
                Purpose::Sharing,
                u64::from(self.today) * u64::from(ASKED) + u64::from(turn),
            );
            near.start
                + (((draw_for(key, vehicle as u32) >> 32) * near.len() as u64) >> 32) as usize
        });
        let has_met = |other: &Journey<'_>| {
            visits(*other).iter().any(|(link, time)| {
                own.iter()
                    .any(|(mine, then)| mine == link && (time - then).abs() <= MEETING_MINUTES)
            })
        };
        asked
            .filter(|other| *other != vehicle)
            .map(|other| self.journeys[other])
            .filter(has_met)
            .collect()
    }
}
