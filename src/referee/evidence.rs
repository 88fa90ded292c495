//! What a finished world hands the referee: plain data, with no way back to the world.
//!
//! A population is by census position, or by pair in a game with layers. One that is *compared* has
//! been through [`Catalogue::compared`](crate::game::Catalogue::compared).

use serde::{Deserialize, Serialize};

use super::settling::Settled;
use super::terms::Detail;
use crate::basics::statistics::Interval;
use crate::results::{NashGap, Replay, Trips};

pub(crate) struct Evidence {
    pub detail: Detail,
    pub groups: Vec<GroupEvidence>,
    pub census_at_freeze: Vec<f64>,
    pub last_census: Vec<f64>,
    pub settled: Settled,
    /// How far the census of the window before the last was from that of the last.
    pub window_gap: f64,
    pub history: Vec<Entry>,
    pub trips: Trips,

    pub replay: Replay,
}

impl Evidence {
    pub fn lead(&self) -> &Consensus {
        &self.groups[0].consensus
    }
}

pub(crate) struct GroupEvidence {
    pub consensus: Consensus,
    /// Compared: the group's, and each learner's own.
    pub estimate: Vec<f64>,
    pub estimates: Vec<Vec<f64>>,
    pub numbers_communicated: u64,
    pub gains: Gains,
}

/// What one vehicle gains by deviating in the real crowd, if that was measured.
#[derive(Clone, Debug, Default)]
pub(crate) struct Gains {
    /// The mean over the populations, by their shares.
    pub overall: Option<Interval>,
    pub by_population: Vec<Option<Interval>>,
    /// In an N-player game: the whole group's, and then each named population's.
    pub nash_gaps: Vec<NashGap>,
}

/// For a lone learner, this is simply its own estimate, policy and values.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Consensus {
    /// The mean of the learners' estimates.
    pub estimate: Vec<f64>,
    /// The learners' policies, each weighted by the time that it spends in the state. Vehicles that
    /// all followed this would be spread like the learners. Empty for planning drivers.
    pub policy: Vec<f64>,
    /// The mean of the values that they act on. Empty if they keep none.
    pub q: Vec<f64>,
    /// The mean distance from a learner's estimate to `estimate`.
    pub spread: f64,
}

/// One recorded outer iteration.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub iteration: u64,
    /// By group. These and the census are compared.
    pub estimates: Vec<Vec<f64>>,
    pub spreads: Vec<f64>,
    pub census: Vec<f64>,
    pub exploitability: Option<f64>,
    pub q_gap: Option<f64>,
}
