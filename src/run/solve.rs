//! The exact equilibrium of a scenario, with no learner and no crowd.

use std::fmt;

use serde::Serialize;

use super::outcome::policy_rows;
use crate::error::Result;
use crate::exact::Equilibrium;
use crate::figure::{Figure, Maybe};
use crate::record::table;
use crate::record::{self, Files};
use crate::scenario::Scenario;

/// An equilibrium, or the solver's best attempt at one. `Display` gives the short summary.
#[derive(Clone, Debug)]
pub struct Solution {
    scenario: Scenario,
    equilibrium: Equilibrium,
    exploitability: Option<f64>,
}

/// Solves for the equilibrium that the scenario's learning method aims at.
///
/// ```
/// let scenario = qmi_sim::Scenario::parse("(game: Ring(cells: 10, speeds: 5))")?;
/// let solution = qmi_sim::solve(&scenario)?;
/// assert!(solution.converged() && solution.residual() <= 1e-10);
/// # Ok::<(), qmi_sim::Error>(())
/// ```
pub fn solve(scenario: &Scenario) -> Result<Solution> {
    let problem = scenario.setup.problem(scenario.setup.lead());
    let equilibrium = problem.solve();
    problem.model.check_at(&equilibrium.population)?;
    let exploitability =
        problem.assess(&equilibrium.policy, &equilibrium.q, &equilibrium.population).exploitability;
    Ok(Solution {
        scenario: scenario.clone(),
        equilibrium,
        exploitability: exploitability.is_finite().then_some(exploitability),
    })
}

#[derive(Serialize)]
struct Summary<'a> {
    format: u64,
    name: &'a str,
    game: String,
    converged: bool,
    residual: f64,
    tolerance: f64,
    exploitability: Option<f64>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct StateRow {
    #[serde(with = "crate::cell")]
    state: String,
    equilibrium: f64,
}

impl Solution {
    /// The share of the vehicles in each state, in the order of [`Scenario::state_names`].
    pub fn population(&self) -> &[f64] {
        &self.equilibrium.population
    }

    /// Whether the residual is small enough to call this an equilibrium.
    pub fn converged(&self) -> bool {
        self.equilibrium.converged()
    }

    /// The largest change to a mass under one exact fixed-point iteration. For a greedy policy it
    /// is the mean regret, as a share of the largest reward.
    pub fn residual(&self) -> f64 {
        self.equilibrium.residual
    }

    /// What one vehicle gains by the best deviation, if that is finite. It is positive for a soft
    /// policy.
    pub fn exploitability(&self) -> Option<f64> {
        self.exploitability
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
            format: record::FORMAT,
            name: &scenario.name,
            game: model.game.describe(),
            converged: self.converged(),
            residual: found.residual,
            tolerance: found.tolerance,
            exploitability: self.exploitability,
            notes: &scenario.notes,
        };
        let mut files = Files::default();
        files.add(record::SCENARIO, scenario.to_ron());
        files.add(record::STATES, table::write(states)?);
        files.add(record::POLICY, table::write(policy_rows(model, &found.policy, &found.q))?);
        files.add(record::SUMMARY, record::json(&summary)?);
        Ok(files)
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let outcome = if self.converged() {
            "converged"
        } else {
            "did not converge, so the figures are no equilibrium"
        };
        writeln!(out, "{}: {outcome}\n", self.scenario.name)?;
        writeln!(
            out,
            "  residual        {} (tolerance {})",
            Figure(self.residual()),
            Figure(self.equilibrium.tolerance)
        )?;
        writeln!(out, "  exploitability  {}", Maybe(self.exploitability))?;
        let mut fullest: Vec<(String, f64)> = self
            .scenario
            .state_names()
            .into_iter()
            .zip(self.population().iter().copied())
            .collect();
        fullest.sort_by(|a, b| b.1.total_cmp(&a.1));
        let listed: Vec<String> = fullest
            .iter()
            .take(4)
            .map(|(name, mass)| format!("{name}: {}", Figure(*mass)))
            .collect();
        writeln!(out, "  fullest states  {}", listed.join(", "))
    }
}
