//! The shipped scenarios, compiled in so that an installed binary needs no checkout.

use super::ron_text::suggest;
use crate::error::{Error, Result};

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

pub(crate) const ALL: &[BuiltIn] = shipped![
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
    "braess",
    "braess-without-road",
    "grid-city"
];

impl BuiltIn {
    /// The first line of its opening comment.
    pub fn description(self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches('/').trim()
    }
}

pub(crate) fn find(name: &str) -> Result<BuiltIn> {
    ALL.iter().find(|scenario| scenario.name == name).copied().ok_or_else(|| {
        let names: Vec<&str> = ALL.iter().map(|scenario| scenario.name).collect();
        Error::input(format!("`{name}` is neither a file nor a built-in scenario"))
            .with_help(suggest(name.trim_end_matches(".ron"), &names))
    })
}
