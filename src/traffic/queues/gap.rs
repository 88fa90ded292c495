//! What each vehicle would save on the cheapest of all routes, in the real queues of a day.

use super::city::{City, Journey};
use super::day::Day;
use crate::basics::random::{Purpose, draw_for, key, unit};
use crate::referee::DayFigures;
use crate::sim::Workers;

/// So many vehicles give the gap of a day that no verdict rests on.
pub(super) const SAMPLE: usize = 2500;

#[derive(Clone, Copy)]
pub(super) struct Regret {
    pub cost: f64,
    pub saving: f64,
}

/// For each of `journeys`, which were driven on that `day`.
pub(super) fn regrets(
    city: &City,
    day: &Day,
    journeys: &[Journey<'_>],
    workers: &Workers,
) -> Vec<Regret> {
    let time = city.search_time(journeys.len() as f64);
    let shifts = workers.in_shifts(
        0..journeys.len(),
        time,
        || city.search(),
        |search, shift| {
            let regret = |journey: &Journey<'_>| {
                let cost = city.cost(day, *journey);
                let least = city.cheaper(search, day, *journey, cost);
                Regret { cost, saving: least.map_or(0.0, |least| cost - least) }
            };
            journeys[shift].iter().map(regret).collect::<Vec<_>>()
        },
    );
    shifts.concat()
}

/// Those who never arrive waste all that they spend, so in a gridlock it is 1.
pub(super) fn exact_gap(day: &Day, regrets: &[Regret]) -> f64 {
    let cost: f64 = regrets.iter().map(|own| own.cost).sum();
    match day.gridlock {
        Some(_) => 1.0,
        None if cost > 0.0 => regrets.iter().map(|own| own.saving).sum::<f64>() / cost,
        None => 0.0,
    }
}

/// From one vehicle of each equal stretch of `journeys`, drawn anew for each `occasion`. Its noise is
/// the standard error of a ratio, and zero if the sample is everyone.
pub(super) fn sampled_gap(
    city: &City,
    day: &Day,
    journeys: &[Journey<'_>],
    occasion: u64,
    workers: &Workers,
) -> DayFigures {
    if day.gridlock.is_some() {
        return DayFigures { gap: 1.0, gap_noise: Some(0.0), mean_time: f64::INFINITY };
    }
    let count = journeys.len().min(SAMPLE);
    let key = key(0, Purpose::Referee, occasion);
    let draw = |place: usize| {
        let [first, end] = [place, place + 1].map(|place| place * journeys.len() / count);
        journeys[first + (unit(draw_for(key, place as u32)) * (end - first) as f64) as usize]
    };
    let regrets = regrets(city, day, &(0..count).map(draw).collect::<Vec<_>>(), workers);
    let gap = exact_gap(day, &regrets);
    let squares: f64 = regrets.iter().map(|own| (own.saving - gap * own.cost).powi(2)).sum();
    let unsampled = 1.0 - count as f64 / journeys.len() as f64;
    let cost = regrets.iter().map(|own| own.cost).sum::<f64>().max(f64::MIN_POSITIVE);
    let time: f64 =
        journeys.iter().zip(&day.arrivals).map(|(own, arrival)| arrival - own.departure.time).sum();
    DayFigures {
        gap,
        gap_noise: Some((squares * unsampled).sqrt() / cost),
        mean_time: time / journeys.len() as f64,
    }
}
