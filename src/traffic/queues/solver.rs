//! The routes with the least gap that can be found: pooled commuters in rounds of days, each round calmer
//! than the one before, of which the best day is kept.

use std::sync::Arc;

use super::calendar::Turn;
use super::city::{City, Journey, drive};
use super::commuters::{Morning, usual_days};
use super::day::Day;
use super::game::RushHour;
use super::gap::{Regret, SAMPLE, exact_gap, regrets, sampled_gap};
use super::results::DayResults;
use crate::results::Flows;
use crate::sim::Workers;
use crate::traffic::map::Route;

/// By default this gap is converged, and it goes on towards the next while that is cheap.
const TOLERANCE: f64 = 0.01;
const AIM: f64 = 1e-4;
/// In passages of a day, times the days.
const CHEAP: f64 = 1e8;
const MOST_ROUNDS: i32 = 8;
/// The chances of planning on the first and the last day of the first round. Each round has this share of
/// those of the round before, until the last figure of rounds.
const CHANCES: [f64; 2] = [0.5, 0.01];
const CALMING: f64 = 0.5;
const CALMER_ROUNDS: i32 = 3;

pub(crate) struct SolvedDay {
    pub flows: Flows,
    pub gap: f64,
    pub tolerance: f64,
    pub exploitability: Option<f64>,
    pub gridlock: Option<String>,
}

struct Routes<'a> {
    city: &'a City,
    timetable: Vec<(u32, f64)>,
    routes: Vec<Route>,
}

impl Routes<'_> {
    fn journeys(&self) -> Vec<Journey<'_>> {
        let vehicles = (0..).zip(&self.timetable).zip(&self.routes);
        let journey = |((vehicle, &(trip, time)), route)| Journey {
            trip: self.city.trip(trip),
            departure: Turn { time, vehicle },
            route: Box::as_ref(route),
        };
        vehicles.map(journey).collect()
    }
}

/// `goes_on` is given each day's number, and its gap on a sample of the vehicles.
pub(crate) fn solve_rush_hour(
    game: &Arc<RushHour>,
    vehicles: u64,
    target: Option<f64>,
    threads: usize,
    mut goes_on: impl FnMut(u64, f64) -> bool,
) -> SolvedDay {
    let workers = Workers::new(threads);
    let days = usual_days(game.passages(vehicles));
    let city = City::new(Arc::clone(game), vehicles, game.traffic.destination_nodes(), &workers);
    let timetable = game.timetable(vehicles);
    let routes = city.free_flow_routes(timetable.iter().map(|(trip, _)| *trip)).collect();
    let mut now = Routes { city: &city, timetable, routes };
    let mut day = city.empty_day();
    let (tolerance, aim) = (target.unwrap_or(TOLERANCE), target.unwrap_or(AIM));
    let mut best: Option<(Rank, Vec<Route>, Vec<Regret>)> = None;
    for today in 0.. {
        let journeys = now.journeys();
        drive(&mut day, &journeys);
        let sampled = sampled_gap(&city, &day, &journeys, today, &workers).gap;
        let round = (today / days) as i32;
        let is_cut_short = !goes_on(today, sampled);
        let ends_round = today > 0 && today.is_multiple_of(days);
        // A small crowd's sample is everyone, so each of its days can be weighed.
        let is_small = journeys.len() <= SAMPLE;
        if is_cut_short || ends_round || is_small || sampled <= aim {
            let regrets = regrets(&city, &day, &journeys, &workers);
            let rank = Rank::of(&day, &regrets);
            if best.as_ref().is_none_or(|(least, ..)| rank < *least) {
                best = Some((rank, now.routes.clone(), regrets));
            }
        }
        let least = best.as_ref().map_or(1.0, |(rank, ..)| rank.gap);
        let is_dear = (today + days) as f64 * game.passages(vehicles) > CHEAP;
        let is_done = ends_round && (round >= MOST_ROUNDS || is_dear && least <= tolerance);
        if is_cut_short || is_done || least <= aim {
            break;
        }
        let [first, last] = CHANCES.map(|chance| chance * CALMING.powi(round.min(CALMER_ROUNDS)));
        let morning = Morning {
            city: &city,
            yesterday: &day,
            journeys: &journeys,
            vehicles: 0..journeys.len(),
            today: today as u32,
            chance: first * (last / first).powf((today % days) as f64 / days as f64),
            seed: 0,
        };
        morning
            .pooled_plans(&workers)
            .into_iter()
            .for_each(|plan| now.routes[plan.vehicle] = plan.route);
    }
    let (_, routes, regrets) = best.expect("the last day is weighed");
    now.routes = routes;
    let journeys = now.journeys();
    drive(&mut day, &journeys);
    let DayResults { flows, gap, score, gridlock } =
        DayResults::new(&city, &day, &journeys, &regrets, None);
    SolvedDay { flows, gap, tolerance, exploitability: score.exploitability, gridlock }
}

/// Of two days in gridlock, the better is the one with fewer caught in it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    stuck: usize,
    gap: f64,
}

impl Rank {
    fn of(day: &Day, regrets: &[Regret]) -> Self {
        Self {
            stuck: day.gridlock.as_ref().map_or(0, |gridlock| gridlock.vehicles),
            gap: exact_gap(day, regrets),
        }
    }
}
