//! The shipped scenarios and sweeps, compiled in so that an installed binary needs no checkout.

use super::ron_text::suggest;
use crate::basics::error::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub(crate) struct BuiltIn {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! shipped {
    ($($name:literal),* $(,)?) => {
        &[$(BuiltIn { name: $name, text: include_str!(concat!("../../scenarios/", $name, ".ron")) }),*]
    };
}

/// The shipped files of one kind.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shelf {
    kind: &'static str,
    pub files: &'static [BuiltIn],
}

pub(crate) const SCENARIOS: Shelf = Shelf { kind: "scenario", files: SCENARIO_FILES };
pub(crate) const SWEEPS: Shelf = Shelf { kind: "sweep", files: SWEEP_FILES };

const SCENARIO_FILES: &[BuiltIn] = shipped![
    "ring",
    "ring-off-policy",
    "ring-gridlock",
    "ring-slowdown",
    "ring-live",
    "ring-race",
    "ring-custom",
    "sioux-falls",
    "sioux-falls-pooled",
    "sioux-falls-gossip",
    "sis",
    "rock-paper-scissors",
    "left-right",
    "beach-bar",
    "four-rooms",
    "beach-bar-episode",
    "sis-episode",
    "linear-quadratic",
    "crowd-motion",
    "equilibrium-price",
    "predator-prey",
    "cars-and-lorries",
    "braess",
    "braess-without-road",
    "grid-city",
    "bottleneck",
    "braess-queues",
    "braess-queues-without-road",
    "rush-hour",
];

const SWEEP_FILES: &[BuiltIn] = shipped![
    "sweeps/steps",
    "sweeps/learners",
    "sweeps/samples",
    "sweeps/nash-gap",
    "sweeps/fleet",
    "sweeps/live-ring",
    "sweeps/live-sioux-falls",
    "paper/ring-comparison",
    "paper/ring-eta",
    "paper/ring-budget",
    "paper/ring-contraction",
    "paper/sioux-falls-comparison",
    "paper/sioux-falls-eta",
    "paper/sioux-falls-budget",
    "paper/sioux-falls-contraction",
    "paper/error-rate",
    "paper/two-sequences",
    "paper/ring-variants",
    "paper/crowd-size",
    "paper/baselines",
    "paper/rivals",
    "paper/tuning",
];

impl BuiltIn {
    /// The first line of its opening comment.
    pub fn description(self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches('/').trim()
    }
}

impl Shelf {
    pub fn find(self, name: &str) -> Result<BuiltIn> {
        self.files.iter().find(|file| file.name == name).copied().ok_or_else(|| {
            let names: Vec<&str> = self.files.iter().map(|file| file.name).collect();
            Error::input(format!("`{name}` is neither a file nor a built-in {}", self.kind))
                .with_help(suggest(name.trim_end_matches(".ron"), &names))
        })
    }
}
