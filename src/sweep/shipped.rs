//! The shipped sweeps, compiled in so that an installed binary needs no checkout.

use crate::error::{Error, Result};
use crate::scenario::ron_text::suggest;

/// A name, a text and a description, as a shipped scenario has.
pub(crate) type Shipped = crate::scenario::built_in::BuiltIn;

macro_rules! shipped {
    ($($name:literal),* $(,)?) => {
        &[$(Shipped { name: $name, text: include_str!(concat!("../../scenarios/", $name, ".ron")) }),*]
    };
}

pub(crate) const ALL: &[Shipped] = shipped![
    "sweeps/steps",
    "sweeps/learners",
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

pub(crate) fn find(name: &str) -> Result<Shipped> {
    ALL.iter().find(|sweep| sweep.name == name).copied().ok_or_else(|| {
        let names: Vec<&str> = ALL.iter().map(|sweep| sweep.name).collect();
        Error::input(format!("`{name}` is neither a file nor a built-in sweep"))
            .with_help(suggest(name.trim_end_matches(".ron"), &names))
    })
}
