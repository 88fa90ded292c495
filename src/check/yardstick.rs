//! How two populations are compared.

use crate::exact::distance;
use crate::game::Model;

/// The distance between two lists of masses by site: total variation, or for Traffic the link
/// flows' Σ|flow − other| / Σ other.
pub(crate) fn site_distance(model: &Model, masses: &[f64], other: &[f64]) -> f64 {
    match model.game.traffic() {
        None => distance(masses, other),
        Some(traffic) => flow_distance(&traffic.flows(masses), &traffic.flows(other)),
    }
}

/// The same, from masses by state.
pub(crate) fn state_distance(model: &Model, masses: &[f64], other: &[f64]) -> f64 {
    site_distance(model, &model.by_site(masses), &model.by_site(other))
}

pub(crate) fn flow_distance(flows: &[f64], other: &[f64]) -> f64 {
    let (gap, total) = (2.0 * distance(flows, other), other.iter().sum::<f64>());
    if total > 0.0 { gap / total } else { gap.min(1.0) }
}
