//! What a game's referee measures, as plain data. The checks, the verdict and the advice read only
//! this, and so are the same for every game. Populations are compared ones unless it says otherwise.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::evidence::{Consensus, Evidence};
use super::terms::Terms;
use crate::basics::error::Result;
use crate::basics::figure::finite;
use crate::basics::space::Space;
use crate::game::Catalogue;
use crate::results::{Flows, PolicyRow, PolicySummary, Reference, Rows, StateRow, Untrained};

/// Measures a finished run. It holds whatever else its game needs of the world.
pub(crate) type Measure = Box<dyn FnOnce(&Terms, &Evidence) -> Result<Measurements> + Send>;

pub(crate) struct Measurements {
    pub groups: Vec<GroupMeasurements>,
    /// Of the lead group, as is all that follows.
    pub policy: PolicyMeasurements,
    pub q_gap: Option<f64>,
    /// In a game with link flows: that of the estimate.
    pub relative_gap: Option<Gap>,
    /// For each entry of the history, where they do not follow from the estimate.
    pub days: Vec<DayFigures>,
    /// What went wrong in the world itself, as a sentence for the advice.
    pub breakdown: Option<String>,
    pub noise: SamplingNoise,
    /// How far the equilibrium's policy really leads from it, where the referee only approximates the game.
    pub reference_error: f64,
    /// For each value that a learner must learn.
    pub samples_per_pair: f64,
    /// Whether a learner that learned nothing would meet the checks too.
    pub passes_untrained: bool,
    /// A sentence on where the estimate is at its worst, in case it misses the equilibrium.
    pub worst_place: Option<String>,
    pub flows: Option<Flows>,
    pub tables: ResultTables,
}

pub(crate) struct GroupMeasurements {
    /// The nearest one for the group's own method, if any was found.
    pub equilibrium: Option<Vec<f64>>,
    pub score: Score,
}

/// How a policy does among its own population.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Score {
    pub exploitability: Option<f64>,
    pub mean_return: Option<f64>,
}

impl Score {
    pub fn new(exploitability: f64, mean_return: f64) -> Self {
        Self { exploitability: finite(exploitability), mean_return: finite(mean_return) }
    }
}

/// All that is said of a policy with no equilibrium to compare with.
#[derive(Default)]
pub(crate) struct Scored {
    pub score: Score,
    /// Empty unless the game has layers.
    pub by_population: Vec<Score>,
    /// By pair: the value to a vehicle that goes on by the best deviation. Empty for routes.
    pub best_values: Vec<f64>,
    /// Its own population, by state.
    pub induced: Vec<f64>,
}

/// What needs no learner and no crowd.
pub(crate) struct PolicyMeasurements {
    /// The policy's own exact population.
    pub induced: Vec<f64>,
    pub induced_is_unique: bool,
    pub induced_found: u32,
    pub score: Score,
    /// Empty unless the game has layers.
    pub by_population: Vec<Score>,
    /// What a vehicle would lose by choosing at random among the actions that are not ruinous. For
    /// Traffic, the cost of a mean trip.
    pub at_stake: Option<f64>,
    /// Whether a deviation gains more than it could from any equilibrium's policy.
    pub is_plainly_exploitable: bool,
    pub fault: PolicyFault,
    pub reference: Reference,
    pub untrained: Untrained,
}

#[derive(Clone, Copy)]
pub(crate) enum PolicyFault {
    /// Against the nearest equilibrium, if one was found.
    Regret(Option<PolicySummary>),
    /// Of the link flows that the true demand makes of it.
    RelativeGap(Gap),
}

impl PolicyFault {
    pub fn summary(self) -> Option<PolicySummary> {
        if let Self::Regret(summary) = self { summary } else { None }
    }
}

/// A relative gap: the share of all travel cost that the cheapest routes would save.
#[derive(Clone, Copy)]
pub(crate) struct Gap {
    pub value: Option<f64>,
    pub noise: f64,
}

/// One day of Traffic.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct DayFigures {
    pub gap: f64,
    /// Its standard error, where it may be taken on a sample.
    pub gap_noise: Option<f64>,
    /// Infinite in a gridlock.
    pub mean_time: f64,
}

/// The errors that sampling alone would give.
#[derive(Clone, Copy)]
pub(crate) struct SamplingNoise {
    /// The distances of the estimate and of the census from the final policy's own population.
    pub estimate: f64,
    pub census: f64,
    /// The distance and the MSE of a learner that does follow the equilibrium.
    pub at_equilibrium: f64,
    pub mse: f64,
}

/// A policy that was handed over. Its populations are by state.
pub(crate) struct GivenPolicy {
    pub measured: PolicyMeasurements,
    pub induced: Vec<f64>,
    pub equilibrium: Option<Vec<f64>>,
}

/// What goes into `states.csv` and `policy.csv`, as in a [`Record`](crate::results::Record).
pub(crate) struct ResultTables {
    pub states: Vec<StateRow>,
    pub policy: Vec<PolicyRow>,
    pub space: Arc<Space>,
    pub rows: Option<Rows>,
    pub sparse_policy: Option<Rows>,
}

impl ResultTables {
    /// The populations are by state.
    pub fn new(
        game: &dyn Catalogue,
        lead: &Consensus,
        [estimate, crowd, induced]: [&[f64]; 3],
        equilibrium: Option<&[f64]>,
    ) -> Self {
        let states = game.state_names().into_iter().enumerate().map(|(index, state)| StateRow {
            state,
            estimate: estimate[index],
            crowd: crowd[index],
            induced: induced[index],
            equilibrium: equilibrium.map(|masses| masses[index]),
        });
        Self {
            states: states.collect(),
            policy: PolicyRow::all(game, &lead.policy, &lead.q),
            space: Arc::clone(game.space()),
            rows: None,
            sparse_policy: None,
        }
    }
}
