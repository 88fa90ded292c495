//! How far apart two populations of a Traffic game are.

use super::flows::flow_distance;
use super::game::Traffic;

impl Traffic {
    /// Between the flows of two lists of masses by map position. An equilibrium does not settle
    /// the flows on virtual links, so those are left out.
    pub(super) fn distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        let own = self.roads.network.own_link_count();
        flow_distance(&self.flows(masses)[..own], &self.flows(other)[..own])
    }
}
