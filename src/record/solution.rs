//! The folder of an exact solution.

use std::path::Path;

use serde::Serialize;

use super::folder::Folder;
use super::json::json;
use super::outcome::{RUN_RESULTS, network_file_names};
use super::{layered, table};
use crate::basics::error::Result;
use crate::results::files::{self, Files};
use crate::results::{ClassSummary, FlowSummary, Flows, PolicyRow, Rows};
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
    mean_return: Option<f64>,
    others_found: Option<u32>,
    distance_to_nash: Option<f64>,
    baseline: Option<SolverRow>,
    traffic: Option<FlowSummary>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    classes: Vec<&'a ClassSummary>,
    notes: Vec<&'a String>,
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
        names.extend(scenario.setup.game.has_state_tables().then_some(files::STATES));
        names.extend(scenario.solver.map(|_| files::HISTORY));
        names.extend(
            network_file_names(&scenario.setup).filter(|_| scenario.setup.game.has_flows()),
        );
        names.extend(Self::writes_policy(scenario).then_some(files::POLICY));
        names
    }

    /// A city's policy would take far longer to write than to find.
    fn writes_policy(scenario: &Scenario) -> bool {
        !scenario.setup.game.has_clock()
            && scenario
                .traffic
                .as_ref()
                .is_none_or(|traffic| traffic.state_count().is_some_and(|states| states <= 100_000))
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
                let rows = rows.map(|(state, &equilibrium)| StateRow { state, equilibrium });
                layered::by_state(self.scenario.layers(), rows)
            }
        };
        table.map(Some)
    }

    pub(crate) fn files(&self) -> Result<Files> {
        let (scenario, found) = (&self.scenario, &self.equilibrium);
        let game = &*scenario.setup.game;
        let summary = Summary {
            format: files::FORMAT,
            name: scenario.name(),
            game: game.describe(),
            converged: self.converged(),
            residual: found.residual,
            tolerance: found.tolerance,
            exploitability: self.exploitability(),
            mean_return: self.mean_return(),
            others_found: self.reference.and_then(|reference| reference.others_found),
            distance_to_nash: self.reference.and_then(|reference| reference.distance_to_nash),
            baseline: self.history.last().copied(),
            traffic: self.flows.as_ref().map(|flows| flows.summary),
            classes: self.flows.iter().flat_map(|flows| &flows.classes).collect(),
            notes: scenario.notes().iter().chain(&self.gridlock).collect(),
        };
        let mut files = Files::default();
        files.add(files::SCENARIO, scenario.to_ron());
        self.states_table()?.into_iter().for_each(|table| files.add(files::STATES, table));
        if let Some(Flows { links, trips, day, classes, .. }) = &self.flows {
            files.add_links(&game.shape(), links, trips, classes)?;
            files.add_day(day.as_deref())?;
        }
        if Self::writes_policy(scenario) {
            let table = match &self.rows {
                Some(Rows(rows)) => table::write_each(|write| {
                    rows.choices(&mut |choices| choices.iter().for_each(&mut *write))
                }),
                None => layered::by_pair(
                    scenario.layers(),
                    game.space(),
                    PolicyRow::all(game, &found.policy, &found.q),
                ),
            };
            files.add(files::POLICY, table?);
        }
        if !self.history.is_empty() {
            files.add(files::HISTORY, table::write(&self.history)?);
        }
        files.add(files::SUMMARY, json(&summary)?);
        Ok(files)
    }
}
