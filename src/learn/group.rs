//! The settings that some learners have in common.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::averaging::Averaging;
use super::schedule::Plan;
use super::sharing::SharingRule;
use super::tabular::StepSize;
use crate::basics::policy::Backup;
use crate::basics::space::PopulationId;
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
    /// Its learners in all populations together. Players are dealt to the populations by
    /// their shares, and others in turn.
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
    /// Whether they are actor-critics or commuters. Those keep no tables of the engine's, and step once a tick.
    pub is_of_players: bool,
    /// Among how many routes each picks, if they are a user's agents among commuters.
    pub routes: Option<u64>,
}

impl Group {
    /// How many of them keep tables.
    pub fn tables(&self) -> u64 {
        match (self.is_of_players, self.is_team) {
            (true, _) => 0,
            (_, true) => self.populations,
            _ => self.members,
        }
    }

    /// Whether its estimate and its policy are counted from what it does in the crowd.
    pub fn is_counted_by_crowd(&self) -> bool {
        self.is_of_players || self.routes.is_some()
    }

    /// That of the member with this `rank`. Each population has at least one.
    pub fn population_of(&self, rank: u32, shares: &[f64]) -> PopulationId {
        if !self.is_of_players {
            return PopulationId(rank % self.populations as u32);
        }
        let (mut share_so_far, mut end) = (0.0, 0);
        let ends = (1..=self.populations).zip(shares).map(|(so_many, share)| {
            share_so_far += share;
            let due = (share_so_far * self.members as f64).round() as u64;
            end = due.max(end + 1).min(self.members + so_many - self.populations);
            end
        });
        PopulationId::new(ends.take_while(|end| *end <= rank.into()).count())
    }

    /// How many count their visits for each population.
    pub fn members_per_population(&self) -> u64 {
        self.members / self.populations
    }
}
