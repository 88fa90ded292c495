//! A finished run, as programs and people read it.

use super::action_table::ActionTable;
use super::checks::{Check, Checks, Verdict};
use super::findings::{Findings, GroupRow, HistoryRow};
use super::flows::Flows;
use super::record::Record;
use super::rows::Rows;
use crate::basics::space::Space;
use crate::game::Layers;
use std::sync::Arc;

/// The verdict of a run, with the figures behind it. `Display` gives the short summary.
///
/// Populations are in the order of [`Scenario::state_names`](crate::Scenario::state_names).
/// They and the policy are empty for a Traffic game with queues or more than 2,000,000 states.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) record: Record,
}

impl Outcome {
    /// Every figure of `summary.json`.
    pub fn findings(&self) -> &Findings {
        &self.record.summary.findings
    }

    /// Whether the estimate agrees with the crowd and is at an equilibrium.
    pub fn verdict(&self) -> Verdict {
        self.findings().verdict
    }

    /// The distance from the estimate to the crowd's settled census.
    pub fn crowd_check(&self) -> Check {
        self.findings().checks.crowd()
    }

    /// The distance from the estimate to the equilibrium. With queues, the relative gap.
    pub fn equilibrium_check(&self) -> Check {
        self.findings().checks.equilibrium()
    }

    /// The sum of squared differences from the equilibrium, if one was found.
    pub fn mse(&self) -> Option<f64> {
        self.findings().mse
    }

    /// What one vehicle gains by the best deviation from the final policy, if that is finite.
    pub fn exploitability(&self) -> Option<f64> {
        self.findings().exploitability
    }

    /// The learner's M, or the mean of its group's.
    pub fn estimate(&self) -> Vec<f64> {
        self.record.column(|row| row.estimate)
    }

    /// The crowd's settled census, averaged over time.
    pub fn crowd(&self) -> Vec<f64> {
        self.record.column(|row| row.crowd)
    }

    /// The equilibrium that the estimate was compared with, if one was found.
    pub fn equilibrium(&self) -> Option<Vec<f64>> {
        self.record.column(|row| row.equilibrium).into_iter().collect()
    }

    /// The exact stationary population of the final policy.
    pub fn induced(&self) -> Vec<f64> {
        self.record.column(|row| row.induced)
    }

    /// The final policy, which the crowd followed: the probability of each action.
    pub fn policy(&self) -> ActionTable {
        if let Some([policy, _]) = self.record.rows.as_ref().map(Rows::action_tables) {
            return policy;
        }
        let rows = self.record.policy.iter();
        ActionTable::new(&self.record.space, rows.map(|row| row.probability).collect())
    }

    /// The final policy of a rival, counted from 0. `None` if there is no such rival, or if it is of
    /// planning drivers.
    pub fn rival_policy(&self, rival: usize) -> Option<ActionTable> {
        let rows = self.record.rival_policies.get(rival).filter(|rows| !rows.is_empty())?;
        let space = match self.record.scene.shape.layers() {
            Some(_) => Arc::clone(&self.record.space),
            None => Arc::new(Space::new(rows.chunk_by(|a, b| a.state == b.state).map(<[_]>::len))),
        };
        Some(ActionTable::new(&space, rows.iter().map(|row| row.probability).collect()))
    }

    /// The learner's action values, or the mean of its group's. `None` if it keeps none.
    pub fn q(&self) -> Option<ActionTable> {
        if let Some([_, q]) = self.record.rows.as_ref().map(Rows::action_tables) {
            return Some(q);
        }
        let values = self.record.policy.iter().map(|row| row.q).collect::<Option<_>>()?;
        Some(ActionTable::new(&self.record.space, values))
    }

    /// The times and populations that the rows stand for, if the game has such.
    pub fn layers(&self) -> Option<&Layers> {
        self.record.scene.shape.layers()
    }

    /// Every check behind the verdict.
    pub fn checks(&self) -> &Checks {
        &self.findings().checks
    }

    /// The recorded outer iterations.
    pub fn history(&self) -> &[HistoryRow] {
        &self.record.history
    }

    /// The same for each group of learners. Empty for a lone learner.
    pub fn group_history(&self) -> &[GroupRow] {
        &self.record.groups
    }

    /// The link flows of a Traffic game.
    pub fn flows(&self) -> Option<Flows> {
        self.findings().traffic.map(|summary| Flows {
            summary,
            links: self.record.links.clone(),
            trips: self.record.trips.clone(),
            day: self.record.day.clone(),
            classes: self.findings().classes.clone(),
        })
    }

    /// How the input was taken.
    pub fn notes(&self) -> &[String] {
        &self.record.summary.notes
    }
}
