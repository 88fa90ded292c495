//! The trip that a vehicle of the crowd is on. It draws that from the demand, and its own way at every node.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::demand::City;
use super::frozen::{FrozenRoutes, RESTART};
use crate::network::LinkId;
use crate::traffic::routes::{Bush, NOWHERE, Routes};

/// Its link is its map position.
#[derive(Component, Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Journey {
    /// `NOWHERE` on `restart`.
    pub trip: u32,
    pub destination: u32,
    /// The number of its link in the destination's bush, until the bush grows. Once the routes are
    /// frozen, it is its stage in them, and the other two are no longer kept up.
    pub exit: u32,
}

impl Journey {
    pub const NONE: Self = Self { trip: NOWHERE, destination: 0, exit: NOWHERE };

    /// One tick, from the map position `at`. Returns the next.
    #[inline]
    pub fn advance(&mut self, at: u32, city: &City, routes: &Routes, draw: u32) -> u32 {
        if self.trip == NOWHERE {
            let trip = city.draw_trip(draw);
            *self = Self { trip, destination: city.destination_of(trip), exit: NOWHERE };
            return at;
        }
        let bush = &routes.bushes[self.destination as usize];
        let first = match at == city.between_trips() {
            true => bush.first_exit(city.traffic.trips[self.trip as usize].origin),
            false => self.onward(bush, city, LinkId::new(at as usize)),
        };
        let fork = bush.fork(first);
        if fork.is_empty() {
            *self = Self::NONE;
            return city.between_trips();
        }
        let weight: f64 = fork.iter().map(|exit| exit.weight).sum();
        let (mut luck, mut taken) = (weight * (f64::from(draw) + 0.5) / 2f64.powi(32), 0);
        for exit in &fork[..fork.len() - 1] {
            luck -= exit.weight;
            taken += usize::from(luck >= 0.0);
        }
        self.exit = first + taken as u32;
        fork[taken].link.index() as u32
    }

    /// `at` is its map position.
    pub fn freeze(&mut self, at: u32, city: &City, routes: &Routes, frozen: &FrozenRoutes) {
        self.exit = if self.trip == NOWHERE {
            RESTART
        } else if at == city.between_trips() {
            FrozenRoutes::departure(self.trip)
        } else {
            let (bush, link) =
                (&routes.bushes[self.destination as usize], LinkId::new(at as usize));
            frozen.on_link(&city.traffic, self.destination, bush, link)
        };
    }

    #[inline]
    fn onward(self, bush: &Bush, city: &City, link: LinkId) -> u32 {
        match bush.0.get(self.exit as usize) {
            Some(exit) if exit.link == link => exit.onward,
            _ => bush.first_exit(city.traffic.roads.streets.head(link)),
        }
    }
}
