//! The checked settings that a world is built from.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::learners::Driver;
use crate::check::Tolerances;
use crate::exact::Problem;
use crate::game::Model;
use crate::learn::{Knowledge, Plan, SharingRule, Stabiliser};
use crate::policy::{Backup, Operator};

#[derive(Resource, Clone)]
pub(crate) struct Setup {
    pub seed: u64,
    pub model: Arc<Model>,
    pub operator: Operator,
    pub iterations: u64,
    pub steps: u64,
    /// The first is the one that the crowd follows and the verdict is about; the rest are rivals.
    pub groups: Vec<Group>,
    pub crowd: Crowd,
    pub tolerances: Tolerances,
    pub measures_deviation: bool,
}

/// Makes one learner's rule.
pub(crate) type RuleFactory = Arc<dyn Fn(&Knowledge) -> Box<dyn Driver> + Send + Sync>;

/// Learners with the same settings.
#[derive(Clone)]
pub(crate) struct Group {
    pub name: String,
    pub method: String,
    pub rule: RuleFactory,
    pub backup: Backup,
    pub stabiliser: Stabiliser,
    /// The constant rate of a rule that moves M on every step.
    pub estimate_rate: Option<f64>,
    pub plan: Plan,
    pub feedback: Feedback,
    pub count: u64,
    pub sharing_name: String,
    /// `None` for learners that keep to themselves.
    pub sharing: Option<Arc<dyn SharingRule>>,
    pub share_every: u64,
}

/// Which population a learner's rewards and motion come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Feedback {
    /// Its own estimate, as in the paper.
    Estimate,
    /// The vehicles around it.
    Live,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Crowd {
    /// Learners included.
    pub vehicles: u64,
    pub ticks: u64,
    pub adoption: f64,
    pub settling_ticks: u64,
}

/// How much a world keeps besides its verdict. It never changes what the vehicles do.
#[derive(Resource, Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Distances by iteration, and the final figures.
    Lean,
    /// Also exploitability by iteration, the theorem's assumptions with the advice that rests on
    /// them, and the replay.
    Full,
}

impl Setup {
    pub fn lead(&self) -> &Group {
        &self.groups[0]
    }

    pub fn learners(&self) -> u64 {
        self.groups.iter().map(|group| group.count).sum()
    }

    /// The vehicles that follow the published policy.
    pub fn followers(&self) -> u64 {
        self.crowd.vehicles - self.learners()
    }

    /// The equilibrium problem that `group` is trying to solve.
    pub fn problem(&self, group: &Group) -> Problem<'_> {
        Problem { model: &self.model, operator: self.operator, backup: group.backup }
    }

    /// How many published policies can be in use at once. One vehicle in a thousand would keep a
    /// policy for longer, and adopts the newest instead.
    pub fn editions(&self) -> usize {
        let needed = (1e-3f64.ln() / (1.0 - self.crowd.adoption).ln()).ceil().max(1.0);
        needed.min(self.iterations as f64 + 1.0) as usize
    }
}
