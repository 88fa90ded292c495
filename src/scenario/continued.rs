//! Goes on with stored work under the values that it began with, whatever the defaults are now.

use std::sync::Arc;

use super::builder::ScenarioBuilder;
use super::checked::Scenario;
use super::file_paths::{named_files, with_file_paths, without_file_paths};
use super::source::{DefaultsOf, ScenarioSource};
use crate::basics::error::Result;
use crate::referee::Origin;
use crate::sim::Setup;

/// What stored work says of its scenario.
#[derive(Clone, Debug)]
pub(crate) struct StoredScenario {
    /// With every default filled in.
    pub ron: String,
    /// Of the fields that were given. Format 1 kept none.
    pub given_checksum: Option<u32>,
    /// Of the game's tables, which files outside the scenario may have changed.
    pub game_checksum: u32,
}

/// Why stored work is not this scenario's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Difference {
    Fields,
    Game,
}

impl StoredScenario {
    pub fn of(setup: &Setup) -> Self {
        Self {
            ron: setup.origin.ron.clone(),
            given_checksum: Some(setup.origin.given_checksum),
            game_checksum: setup.game.checksum(),
        }
    }
}

impl Scenario {
    /// This scenario with the values that `stored` began with, if both were given the same fields.
    pub(crate) fn continuing(&self, stored: &StoredScenario) -> Result<Self, Difference> {
        let fields = without_file_paths(&stored.ron);
        let is_alike = |ron: &str| without_file_paths(ron) == fields;
        let as_format_1 = || {
            let builder =
                ScenarioBuilder((*self.source).clone()).with_defaults(DefaultsOf::Format1);
            builder.build().ok().filter(|then| then.format_1_ron.as_deref().is_some_and(is_alike))
        };
        let continued = if is_alike(&self.setup.origin.ron) {
            Some(self.clone())
        } else if stored.given_checksum == Some(self.setup.origin.given_checksum) {
            self.filled_as(&stored.ron).ok()
        } else {
            // The same values may also have been written out in another way.
            let is_own = |then: &Self| then.setup.origin.ron == self.setup.origin.ron;
            as_format_1().or_else(|| self.filled_as(&stored.ron).ok().filter(is_own))
        };
        match continued {
            Some(then) if then.setup.game.checksum() == stored.game_checksum => Ok(then),
            None if self.setup.game.checksum() == stored.game_checksum => Err(Difference::Fields),
            _ => Err(Difference::Game),
        }
    }

    /// The fields of `ron`, with this scenario's files and Rust code.
    pub(crate) fn filled_as(&self, ron: &str) -> Result<Self> {
        let mut paths = named_files(&self.setup.origin.ron).into_iter();
        let text = with_file_paths(ron, |old| paths.next().unwrap_or_else(|| old.to_owned()));
        let source = ScenarioSource {
            text: text.into(),
            overrides: Vec::new(),
            defaults: DefaultsOf::Today,
            ..(*self.source).clone()
        };
        let mut filled = ScenarioBuilder(source).build()?;
        let origin = Origin {
            given_checksum: self.setup.origin.given_checksum,
            ..(*filled.setup.origin).clone()
        };
        filled.setup.terms.origin = Arc::new(origin);
        Ok(filled)
    }
}
