//! One of several equal shares of a sweep's runs.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

const MOST_SHARDS: u64 = 100_000;

/// Runs are dealt out in turn, so that every shard gets its share of the costly ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Shard {
    /// Counted from 1.
    pub(super) number: u64,
    pub(super) of: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, of: 1 };

    /// How many of `runs` are its own.
    pub(super) fn share_of(self, runs: u64) -> u64 {
        (runs + self.of - self.number) / self.of
    }

    /// The run that is its `slot`-th.
    pub(super) fn run(self, slot: usize) -> u64 {
        slot as u64 * self.of + self.number - 1
    }

    pub(super) fn slot(self, run: u64) -> Option<usize> {
        (run % self.of == self.number - 1).then_some((run / self.of) as usize)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.number, self.of)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('/').map(|(number, of)| (number.trim().parse(), of.trim().parse())) {
            Some((Ok(number), Ok(of))) if (1..=of).contains(&number) && of <= MOST_SHARDS => {
                Ok(Self { number, of })
            }
            _ => Err(format!(
                "expected I/N, as in `2/8`, with I from 1 to N and N at most {MOST_SHARDS}"
            )),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}
