//! The folder of an exact solution.

use std::path::Path;

use serde::Serialize;

use super::folder::Folder;
use super::json::json;
use super::outcome::{RUN_RESULTS, network_file_names};
use super::table;
use crate::basics::error::Result;
use crate::results::files::{self, Files};
use crate::results::{FlowSummary, Flows, PolicyRow, Rows};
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
        let mut names = vec![files::SUMMARY, files::SCENARIO];
        names.extend(scenario.setup.kind.has_state_tables().then_some(files::STATES));
        names.extend(scenario.solver.map(|_| files::HISTORY));
        match scenario.traffic.is_some() {
            true => names.extend(network_file_names(&scenario.setup)),
            false => names.push(files::POLICY),
        }
        names
    }

    /// `None` if the states are too many.
    fn states_table(&self) -> Result<Option<Vec<u8>>> {
        let table = match &self.rows {
            Some(Rows(rows)) => table::write_each(|write| {
                rows.states(&mut |row| {
                    write(&StateRow { state: row.state, equilibrium: row.estimate })
                });
            }),
            None if self.equilibrium.population.is_empty() => return Ok(None),
            None => {
                let rows = self.scenario.state_names().into_iter().zip(self.population());
                table::write(rows.map(|(state, &equilibrium)| StateRow { state, equilibrium }))
            }
        };
        table.map(Some)
    }

    pub(crate) fn files(&self) -> Result<Files> {
        let (scenario, model, found) =
            (&self.scenario, &self.scenario.setup.model, &self.equilibrium);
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
        self.states_table()?.into_iter().for_each(|table| files.add(files::STATES, table));
        match &self.flows {
            Some(Flows { links, trips, .. }) => {
                files.add_links(&model.game.shape(), links, trips)?
            }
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
