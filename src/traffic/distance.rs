//! How far apart two populations of a Traffic game are.

use super::flows::flow_distance;
use super::game::Traffic;

impl Traffic {
    /// Between the flows of two lists of masses by map position.
    pub(super) fn distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        flow_distance(&self.flows(masses), &self.flows(other))
    }
}
