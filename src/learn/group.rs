//! The settings that some learners have in common.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::averaging::Averaging;
use super::schedule::Plan;
use super::sharing::SharingRule;
use super::tabular::StepSize;
use crate::basics::policy::Backup;
use crate::results::{Feedback, Stabiliser};

/// How a planning driver is handed its trips.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum TripDraws {
    /// One from each equal stretch of the demand, in order of destination.
    #[default]
    Stratified,
    Independent,
}

/// Learners with the same settings.
#[derive(Clone)]
pub(crate) struct Group {
    pub name: String,
    pub method: String,
    pub backup: Backup,
    pub step_size: StepSize,
    pub stabiliser: Stabiliser,
    pub averaging: Averaging,
    pub is_centred: bool,
    /// Whether it has the update that its kind of game gets by default.
    pub has_usual_update: bool,
    /// Whether the steps on which it explores count towards its estimate.
    pub counts_exploration: bool,
    /// Whether it is QMI with a built-in way of sharing, so that settings alone can rebuild it.
    pub is_built_in: bool,
    /// The constant rate of a rule that moves M on every step.
    pub estimate_rate: Option<f64>,
    pub plan: Plan,
    pub feedback: Feedback,
    /// As the scenario gives it.
    pub count: u64,
    /// Its learners in all populations together. They are dealt to the populations in turn.
    pub members: u64,
    pub populations: u64,
    pub sharing_name: String,
    /// `None` for learners that keep to themselves.
    pub sharing: Option<Arc<dyn SharingRule>>,
    pub share_every: u64,
    pub trips: TripDraws,
    pub is_outside: bool,
    /// Whether they are outside agents that pool everything, and so need one set of tables for
    /// each population.
    pub is_team: bool,
}

impl Group {
    /// How many of them keep tables.
    pub fn tables(&self) -> u64 {
        if self.is_team { self.populations } else { self.members }
    }

    /// How many count their visits for each population.
    pub fn members_per_population(&self) -> u64 {
        self.members / self.populations
    }
}
