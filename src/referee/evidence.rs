//! What a finished world hands the referee: plain data, with no way back to the world.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::criterion::Tolerances;
use super::exact::Equilibrium;
use super::exact::Problem;
use super::role::Referee;
use super::settling::Settled;
use crate::basics::figure::finite;
use crate::basics::policy::Operator;
use crate::basics::statistics::Interval;
use crate::game::Model;
use crate::learn::Group;
use crate::results::PolicySummary;
use crate::results::Trips;

/// What a run is, and how it is judged.
#[derive(Clone)]
pub(crate) struct Terms {
    pub seed: u64,
    pub model: Arc<Model>,
    pub operator: Operator,
    /// It rises in a world whose learners run on.
    pub iterations: u64,
    pub steps: u64,
    /// The first is the one that the crowd follows and the verdict is about; the rest are rivals.
    pub groups: Vec<Group>,
    /// Learners included.
    pub vehicles: u64,
    pub referee: Arc<dyn Referee>,
    pub tolerances: Tolerances,
    pub usual: Usual,
}

/// The game's defaults, which advice may go back to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Usual {
    pub inverse_temperature: f64,
    /// Each learner's steps in a whole run.
    pub samples: u64,
    pub live_vehicles: u64,
}

impl Terms {
    pub fn lead(&self) -> &Group {
        &self.groups[0]
    }

    pub fn learners(&self) -> u64 {
        self.groups.iter().map(|group| group.count).sum()
    }

    /// The vehicles that follow the published policy.
    pub fn followers(&self) -> u64 {
        self.vehicles - self.learners()
    }

    /// The equilibrium problem that `group` is trying to solve.
    pub fn problem(&self, group: &Group) -> Problem<'_> {
        Problem::new(&self.model, self.operator, self.referee.backup(group.backup))
    }

    /// The lead group's `policy`, which leads to `induced`, against the equilibrium `found`.
    pub fn examine_policy(
        &self,
        policy: &[f64],
        induced: &[f64],
        found: &Equilibrium,
    ) -> Option<PolicySummary> {
        let faults = (!self.model.is_undiscounted())
            .then(|| self.problem(self.lead()).policy_faults(policy, found))?;
        Some(PolicySummary {
            wrong_decisions: finite(faults.wrong_decisions)?,
            excess_regret: finite(faults.excess_regret)?,
            induced_vs_equilibrium: finite(self.distance(induced, &found.population))?,
        })
    }

    /// Between two lists of masses by state.
    pub fn distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        self.referee.state_distance(&self.model, masses, other)
    }
}

/// Masses are by state.
pub(crate) struct Evidence {
    pub detail: Detail,
    pub groups: Vec<GroupEvidence>,
    pub census_at_freeze: Vec<f64>,
    pub last_census: Vec<f64>,
    pub settled: Settled,
    pub history: Vec<Entry>,
    pub trips: Trips,
    pub deviation_gain: Option<Interval>,
}

pub(crate) struct GroupEvidence {
    pub consensus: Consensus,
    /// Each learner's own.
    pub estimates: Vec<Vec<f64>>,
    pub numbers_communicated: u64,
}

/// For a lone learner, this is simply its own estimate, policy and values.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Consensus {
    /// The mean of the learners' estimates.
    pub estimate: Vec<f64>,
    /// The learners' policies, each weighted by the time that it spends in the state. Vehicles that
    /// all followed this would be spread like the learners.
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
    /// By group, then by map position.
    pub estimates: Vec<Vec<f64>>,
    pub spreads: Vec<f64>,
    pub census: Vec<f64>,
    pub exploitability: Option<f64>,
    pub q_gap: Option<f64>,
}

/// How much a world keeps besides its verdict. It never changes what the vehicles do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Distances by iteration, and the final figures.
    Lean,
    /// Also exploitability by iteration, the theorem's assumptions with the advice that rests on
    /// them, and the replay.
    Full,
}
