//! The folder of an exact solution.

use std::path::Path;

use serde::Serialize;

use super::folder::Folder;
use super::json::json;
use super::outcome::{RUN_RESULTS, network_file_names};
use super::table;
use crate::basics::error::Result;
use crate::results::files::{self, Files};
use crate::results::{FlowSummary, Flows, PolicyRow};
use crate::run::{Solution, SolverRow};
use crate::scenario::Scenario;

#[derive(Serialize)]
struct Summary<'a> {
    format: u64,
    name: &'a str,
    game: String,
    converged: bool,
    residual: f64,
    tolerance: f64,
    exploitability: Option<f64>,
    baseline: Option<SolverRow>,
    traffic: Option<FlowSummary>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct StateRow {
    #[serde(with = "crate::basics::cell")]
    state: String,
    equilibrium: f64,
}

impl Solution {
    /// Writes what `qmi solve` does. A folder that holds earlier results is refused.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        Folder::claim_unused(folder.as_ref())?.publish(&self.files()?, RUN_RESULTS)
    }

    /// The names that solving `scenario` writes.
    pub(crate) fn file_names(scenario: &Scenario) -> Vec<&'static str> {
        let mut names = vec![files::SUMMARY, files::SCENARIO, files::STATES];
        names.extend(scenario.solver.map(|_| files::HISTORY));
        match scenario.setup.referee.has_flows() {
            true => names.extend(network_file_names(&scenario.setup)),
            false => names.push(files::POLICY),
        }
        names
    }

    pub(crate) fn files(&self) -> Result<Files> {
        let (scenario, model, found) =
            (&self.scenario, &self.scenario.setup.model, &self.equilibrium);
        let states = model
            .state_names()
            .into_iter()
            .zip(&found.population)
            .map(|(name, &equilibrium)| StateRow { state: name, equilibrium });
        let summary = Summary {
            format: files::FORMAT,
            name: scenario.name(),
            game: model.game.describe(),
            converged: self.converged(),
            residual: found.residual,
            tolerance: found.tolerance,
            exploitability: self.exploitability(),
            baseline: self.history.last().copied(),
            traffic: self.flows.as_ref().map(|flows| flows.summary),
            notes: scenario.notes(),
        };
        let mut files = Files::default();
        files.add(files::SCENARIO, scenario.to_ron());
        files.add(files::STATES, table::write(states)?);
        match &self.flows {
            Some(Flows { links, .. }) => files.add_links(&model.game.shape(), links)?,
            None => files
                .add(files::POLICY, table::write(PolicyRow::all(model, &found.policy, &found.q))?),
        }
        if !self.history.is_empty() {
            files.add(files::HISTORY, table::write(&self.history)?);
        }
        files.add(files::SUMMARY, json(&summary)?);
        Ok(files)
    }
}
