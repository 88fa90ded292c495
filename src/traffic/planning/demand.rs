//! Draws trips in proportion to their demand.

use std::sync::Arc;

use crate::basics::random::alias::{self, Builder, Slot};
use crate::traffic::game::Traffic;

/// The game, ready to hand out trips.
pub(super) struct City {
    pub traffic: Arc<Traffic>,
    /// These three are by trip. The first is the share of the demand up to and with it.
    shares_so_far: Vec<f64>,
    slots: Vec<Slot>,
    destinations: Vec<u32>,
}

impl City {
    pub fn new(traffic: Arc<Traffic>) -> Self {
        let shares: Vec<f64> =
            traffic.trips.iter().map(|trip| trip.volume / traffic.total_demand).collect();
        let mut slots = vec![Slot::default(); shares.len()];
        Builder::default().build(&shares, |trip| trip as u32, &mut slots);
        let shares_so_far = shares.iter().scan(0.0, |sum, share| {
            *sum += share;
            Some(*sum)
        });
        let destinations = (0..)
            .zip(&traffic.destinations)
            .flat_map(|(own, trips)| trips.clone().map(move |_| own));
        Self {
            shares_so_far: shares_so_far.collect(),
            slots,
            destinations: destinations.collect(),
            traffic,
        }
    }

    /// Any trip, for a follower.
    #[inline]
    pub fn draw_trip(&self, draw: u32) -> u32 {
        alias::sample(&self.slots, draw)
    }

    /// The trip that lies this `share` of the way through the demand, which is in order of destination.
    pub fn trip_at(&self, share: f64) -> u32 {
        self.shares_so_far.partition_point(|sum| *sum <= share).min(self.slots.len() - 1) as u32
    }

    #[inline]
    pub fn destination_of(&self, trip: u32) -> u32 {
        self.destinations[trip as usize]
    }

    /// The map position of a vehicle that is on no link.
    #[inline]
    pub fn between_trips(&self) -> u32 {
        self.traffic.roads.streets.link_count() as u32
    }
}
