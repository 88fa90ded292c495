//! The planning driver among queues. It has the road map, and believes a wait for each link and minute.
//!
//! After a day it believes the mean wait that it met in each minute. Between two such minutes of one link
//! it interpolates, and every other belief fades towards zero, so that a link it avoids is tried again.

use std::sync::Arc;

use super::city::City;
use super::game::RushHour;
use super::search::TimedSearch;
use crate::basics::error::Result;
use crate::basics::saved::{StateReader, StateWriter};
use crate::network::{LinkId, Trip};
use crate::sim::misfit;
use crate::traffic::map::Route;

/// A queue is what its inflow exceeds the capacity by, so it fades so many times as fast as a flow that is left alone.
const FADING_SPEED: f64 = 4.0;
/// In minutes: the longest stretch that it interpolates over.
const LONGEST_SPAN: usize = 60;

/// A wait in minutes, by link and then by the minute at whose start one enters.
#[derive(Clone)]
pub(super) struct Waits {
    start: f64,
    minutes: usize,
    values: Vec<f32>,
}

impl Waits {
    pub fn none(game: &RushHour) -> Self {
        Self {
            start: game.start,
            minutes: game.minutes,
            values: vec![0.0; game.roads.len() * game.minutes],
        }
    }

    pub fn by_link(&mut self) -> impl Iterator<Item = (LinkId, &mut [f32])> {
        (0..).map(LinkId::new).zip(self.values.chunks_mut(self.minutes))
    }

    /// Linear within a minute.
    #[inline]
    pub fn at(&self, link: LinkId, time: f64) -> f64 {
        let minute = ((time - self.start) as usize).min(self.minutes - 2);
        let along = (time - self.start - minute as f64).min(1.0);
        let place = link.index() * self.minutes + minute;
        f64::from(self.values[place]) * (1.0 - along) + f64::from(self.values[place + 1]) * along
    }

    #[inline]
    fn nearest(&self, link: LinkId, time: f64) -> usize {
        link.index() * self.minutes + ((time - self.start + 0.5) as usize).min(self.minutes - 1)
    }
}

/// What it has met today at one link and minute.
#[derive(Clone, Copy, Default)]
struct Met {
    waits: f32,
    count: f32,
}

pub(super) struct Driver {
    /// It reads only the map, the free-flow times and the charges.
    pub city: Arc<City>,
    beliefs: Waits,
    met: Vec<Met>,
    /// The weight of today.
    pub weight: f64,
}

impl Driver {
    pub fn new(city: Arc<City>) -> Self {
        let beliefs = Waits::none(&city.game);
        Self { met: vec![Met::default(); beliefs.values.len()], beliefs, city, weight: 0.0 }
    }

    /// The cheapest route by its beliefs, which stay the same all day.
    pub fn plan(&self, search: &mut TimedSearch<'_>, trip: Trip, departure: f64) -> Route {
        search.cheapest(trip, departure, f64::INFINITY, |link, time| {
            let own = &self.city.links[link.index()];
            time + own.time + self.beliefs.at(own.shared, time)
        });
        search.route()
    }

    #[inline]
    pub fn meet(&mut self, link: LinkId, time: f64, wait: f64) {
        let met = &mut self.met[self.beliefs.nearest(link, time)];
        *met = Met { waits: met.waits + wait as f32, count: met.count + 1.0 };
    }

    pub fn end_day(&mut self) {
        let kept = (1.0 - FADING_SPEED * self.weight).max(0.0) as f32;
        let met = self.met.chunks_mut(self.beliefs.minutes);
        for ((_, beliefs), met) in self.beliefs.by_link().zip(met) {
            // Numbers that fade for ever would become subnormal, and slow.
            beliefs
                .iter_mut()
                .for_each(|wait| *wait = if *wait > 1e-9 { *wait * kept } else { 0.0 });
            let mut previous: Option<usize> = None;
            for (minute, met) in met.iter_mut().enumerate().filter(|(_, met)| met.count > 0.0) {
                beliefs[minute] = met.waits / met.count;
                *met = Met::default();
                let from = previous.replace(minute).filter(|from| minute - from <= LONGEST_SPAN);
                let Some(from) = from else { continue };
                let slope = (beliefs[minute] - beliefs[from]) / (minute - from) as f32;
                (from + 1..minute)
                    .for_each(|at| beliefs[at] = beliefs[from] + slope * (at - from) as f32);
            }
        }
    }

    /// Gives every member what any of them has met, and their mean beliefs. Returns how many numbers each has to tell.
    pub fn pool(members: &mut [&mut Self]) -> usize {
        let Some((first, others)) = members.split_first_mut() else { return 0 };
        let share = 1.0 / (others.len() + 1) as f32;
        for (place, (belief, met)) in
            first.beliefs.values.iter_mut().zip(&mut first.met).enumerate()
        {
            for other in others.iter() {
                *belief += other.beliefs.values[place];
                met.waits += other.met[place].waits;
                met.count += other.met[place].count;
            }
            *belief *= share;
        }
        for other in others {
            other.beliefs.values.copy_from_slice(&first.beliefs.values);
            other.met.copy_from_slice(&first.met);
        }
        3 * first.met.len()
    }

    /// Between two days.
    pub fn save_beliefs(&self, out: &mut StateWriter) -> Result<()> {
        out.put("beliefs", &self.beliefs.values)
    }

    pub fn restore_beliefs(&mut self, saved: StateReader<'_>) -> Result<()> {
        let values: Vec<f32> = saved.get("beliefs")?;
        self.beliefs.values =
            Some(values).filter(|own| own.len() == self.met.len()).ok_or_else(misfit)?;
        Ok(())
    }
}
