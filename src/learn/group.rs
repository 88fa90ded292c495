//! The settings that some learners have in common.

use std::sync::Arc;

use super::averaging::Averaging;
use super::schedule::Plan;
use super::sharing::SharingRule;
use super::tabular::StepSize;
use crate::basics::policy::Backup;
use crate::results::{Feedback, Stabiliser};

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
    /// Whether it is QMI with a built-in way of sharing, so that settings alone can rebuild it.
    pub is_built_in: bool,
    /// The constant rate of a rule that moves M on every step.
    pub estimate_rate: Option<f64>,
    pub plan: Plan,
    pub feedback: Feedback,
    pub count: u64,
    pub sharing_name: String,
    /// `None` for learners that keep to themselves.
    pub sharing: Option<Arc<dyn SharingRule>>,
    pub share_every: u64,
    /// Whether they are outside agents that pool everything, and so need one set of tables.
    pub is_team: bool,
}

impl Group {
    /// How many of them keep tables.
    pub fn tables(&self) -> u64 {
        if self.is_team { 1 } else { self.count }
    }
}
