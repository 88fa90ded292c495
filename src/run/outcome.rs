//! A finished run, as programs and people read it.

use std::fmt;
use std::path::Path;

use crate::check::{Check, Verdict};
use crate::error::Result;
use crate::figure::{Count, Figure, Maybe};
use crate::game::Model;
use crate::record::{self, Files, Findings, Folder, PolicyRow, Record, Scene, StateRow, Summary};
use crate::report;
use crate::scenario::Scenario;
use crate::world::Results;

/// The verdict of a run, with the figures behind it. `Display` gives the short summary.
///
/// Populations are in the order of [`Scenario::state_names`].
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) record: Record,
}

impl Outcome {
    pub(super) fn new(scenario: &Scenario, results: Results) -> Self {
        let model = &scenario.setup.model;
        let states = model.state_names().into_iter().enumerate().map(|(index, name)| StateRow {
            state: name,
            estimate: results.estimate[index],
            crowd: results.crowd[index],
            induced: results.induced[index],
            equilibrium: results.equilibrium.as_ref().map(|masses| masses[index]),
        });
        let record = Record {
            states: states.collect(),
            policy: policy_rows(model, &results.policy, &results.q),
            summary: Summary {
                format: record::FORMAT,
                name: scenario.name.clone(),
                seed: scenario.setup.seed,
                game: model.game.describe(),
                game_checksum: model.checksum(),
                findings: results.findings,
                notes: scenario.notes.clone(),
            },
            history: results.history,
            groups: results.group_history,
            links: results.links,
            scene: Scene {
                format: record::FORMAT,
                shape: model.game.shape(),
                replay: results.replay,
            },
            scenario: scenario.to_ron(),
        };
        Self { record }
    }

    /// Reads the folder of a finished run.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self> {
        Record::read(folder.as_ref()).map(|record| Self { record })
    }

    /// Writes the run's folder, report included. A folder that holds earlier results is refused.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = Folder::claim(folder.as_ref())?;
        folder.ensure_free_of(record::RESULTS, "choose another folder")?;
        folder.write(&self.files()?, &[])
    }

    pub(crate) fn files(&self) -> Result<Files> {
        Ok(report::of_run(&self.record)?.then(self.record.files()?))
    }

    pub(crate) fn findings(&self) -> &Findings {
        &self.record.summary.findings
    }

    /// Whether the estimate agrees with the crowd and is at an equilibrium.
    pub fn verdict(&self) -> Verdict {
        self.findings().verdict
    }

    /// The distance from the estimate to the crowd's settled census.
    pub fn crowd_check(&self) -> Check {
        self.findings().checks.crowd
    }

    /// The distance from the estimate to the equilibrium.
    pub fn equilibrium_check(&self) -> Check {
        self.findings().checks.equilibrium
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
        self.record.states.iter().map(|row| row.estimate).collect()
    }

    /// The crowd's settled census, averaged over time.
    pub fn crowd(&self) -> Vec<f64> {
        self.record.states.iter().map(|row| row.crowd).collect()
    }

    /// The equilibrium that the estimate was compared with, if one was found.
    pub fn equilibrium(&self) -> Option<Vec<f64>> {
        self.record.states.iter().map(|row| row.equilibrium).collect()
    }
}

pub(super) fn policy_rows(model: &Model, policy: &[f64], q: &[f64]) -> Vec<PolicyRow> {
    let rows = model.space.pairs().enumerate().map(|(pair, (state, action))| PolicyRow {
        state: model.game.state_name(state),
        action: model.game.action_name(state, action),
        probability: policy[pair],
        q: q[pair],
    });
    rows.collect()
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let found = self.findings();
        writeln!(out, "{}: {}\n{}\n", self.record.summary.name, found.verdict, found.headline)?;
        writeln!(out, "  {:<26}{:>10}{:>11}{:>10}", "", "distance", "tolerance", "noise")?;
        for (name, check) in found.checks.all() {
            let (value, tolerance, noise) =
                (Maybe(check.value), Figure(check.tolerance), Figure(check.noise));
            writeln!(out, "  {name:<26}{value:>10}{tolerance:>11}{noise:>10}   {}", check.finding)?;
        }
        writeln!(
            out,
            "  {:<26}{:>10}\n",
            "untrained vs equilibrium",
            Maybe(found.untrained.estimate_vs_equilibrium)
        )?;
        for (label, text) in found.figures() {
            writeln!(out, "  {label:<16}{text}")?;
        }
        if found.groups.len() > 1 || found.groups.iter().any(|group| group.count > 1) {
            writeln!(
                out,
                "\n  {:<20}{:>9}{:>11}{:>11}{:>10}{:>14}",
                "group", "learners", "distance", "MSE", "spread", "numbers sent"
            )?;
            for group in &found.groups {
                let (distance, mse, sent) = (
                    Maybe(group.estimate_vs_equilibrium),
                    Maybe(group.mse),
                    Figure(group.numbers_communicated as f64),
                );
                writeln!(
                    out,
                    "  {:<20}{:>9}{distance:>11}{mse:>11}{:>10}{sent:>14}",
                    group.name,
                    Count(group.count),
                    Figure(group.spread)
                )?;
            }
        }
        found
            .advice
            .iter()
            .try_for_each(|advice| write!(out, "\n{}", textwrap::fill(advice, 96)))?;
        if found.advice.is_empty() { Ok(()) } else { writeln!(out) }
    }
}
