//! The assumptions of the paper's convergence theorem, as measured at an equilibrium.

use serde::{Deserialize, Serialize};

use crate::basics::figure::{Counted, Figure};

/// How far a game meets the assumptions under which QMI is proved to converge.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assumptions {
    /// Of the exact fixed-point map, which contracts if this is below 1. `None` for a greedy
    /// policy, which has no derivative, and for a very large game.
    pub spectral_radius: Option<f64>,
    /// Of that map's eigenvalues. From 1 on, not even averaging stays at the equilibrium.
    pub largest_real_part: Option<f64>,
    /// Ticks until a vehicle's distribution is within 1/4 of the population from the worst start
    /// tried. `None` if the chain is periodic, falls apart or is too slow to follow.
    pub mixing_time: Option<u64>,
    /// The smallest share of steps spent on one state-action pair.
    pub smallest_pair_probability: f64,
}

/// What the fixed-point map does to a small departure from an equilibrium.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spectrum {
    pub radius: f64,
    pub largest_real_part: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stability {
    /// The departure shrinks.
    Contracts,
    /// It swings ever wider, unless the iteration is averaged.
    Overshoots,
    /// It grows, with averaging or without.
    Repels,
}

impl Spectrum {
    pub fn stability(self) -> Stability {
        match (self.radius < 1.0, self.largest_real_part < 1.0) {
            (true, _) => Stability::Contracts,
            (false, true) => Stability::Overshoots,
            (false, false) => Stability::Repels,
        }
    }
}

impl Assumptions {
    pub(crate) fn stability(&self) -> Option<Stability> {
        let (radius, largest_real_part) = self.spectral_radius.zip(self.largest_real_part)?;
        Some(Spectrum { radius, largest_real_part }.stability())
    }

    /// The three figures, each with a label and what it means.
    pub(crate) fn describe(&self, is_averaged: bool) -> [(&'static str, String); 3] {
        let contraction = match self.spectral_radius.zip(self.stability()) {
            None => {
                "not computed for a greedy policy, for Traffic or for a very large game".to_owned()
            }
            Some((radius, stability)) => {
                let meaning = match (stability, is_averaged) {
                    (Stability::Contracts, _) => {
                        "fixed-point iteration contracts, as the theorem assumes"
                    }
                    (Stability::Overshoots, true) => {
                        "fixed-point iteration overshoots, so Averaged is the right choice"
                    }
                    (Stability::Overshoots, false) => {
                        "fixed-point iteration overshoots; use `stabiliser: Averaged`"
                    }
                    (Stability::Repels, _) => {
                        "this equilibrium is unstable, even if Averaged; a run may find another"
                    }
                };
                format!("{}: {meaning}", Figure(radius))
            }
        };
        let mixing = match self.mixing_time {
            Some(ticks) => Counted(ticks, "tick").to_string(),
            None => "none found: the chain is periodic, falls apart or is very slow".to_owned(),
        };
        let rarest = match self.smallest_pair_probability {
            share if share < 1e-12 => {
                format!("{}: some actions are in effect never tried", Figure(share))
            }
            share => format!("{}: one visit in {} steps", Figure(share), Figure(1.0 / share)),
        };
        [
            ("spectral radius", contraction),
            ("mixing time", mixing),
            ("rarest state-action pair", rarest),
        ]
    }
}
