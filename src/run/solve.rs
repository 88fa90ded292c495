//! The exact equilibrium of a scenario, with no learner and no crowd.

use std::fmt;

use serde::Serialize;

use super::outcome::policy_rows;
use crate::error::Result;
use crate::exact::{Equilibrium, Iterate, Problem, Stability, distance, mse};
use crate::figure::{Count, Figure, Maybe, finite};
use crate::record::table;
use crate::record::{self, Files};
use crate::scenario::{Scenario, Solver};
use crate::statistics::spread_over;
use crate::world::{FlowSummary, LinkRow};

/// An equilibrium, or the solver's best attempt at one. `Display` gives the short summary.
#[derive(Clone, Debug)]
pub struct Solution {
    scenario: Scenario,
    equilibrium: Equilibrium,
    exploitability: Option<f64>,
    flows: Option<(FlowSummary, Vec<LinkRow>)>,
    /// Empty unless a baseline was asked for. Its last row is the last iteration.
    pub(crate) history: Vec<SolverRow>,
}

/// One iteration of a baseline, against the referee's equilibrium if there is one.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct SolverRow {
    /// Counted from 1.
    pub iteration: u64,
    pub mse: Option<f64>,
    pub estimate_vs_equilibrium: Option<f64>,
    pub exploitability: Option<f64>,
    pub q_gap: Option<f64>,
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
    let (equilibrium, history) = match scenario.solver {
        None => (problem.solve(), Vec::new()),
        Some(solver) => run_baseline(&problem, solver, scenario.setup.seed),
    };
    problem.model.check_at(&equilibrium.population)?;
    let traffic = problem.model.game.traffic();
    let flows = traffic.map(|traffic| {
        let flows = traffic.flows(&problem.model.by_site(&equilibrium.population));
        (FlowSummary::of(traffic, &flows), LinkRow::all(traffic, &flows, None, None))
    });
    // The relative gap says the same of Traffic, at a fraction of the cost.
    let assessment = traffic
        .is_none()
        .then(|| problem.assess(&equilibrium.policy, &equilibrium.q, &equilibrium.population));
    let exploitability = assessment.and_then(|assessment| finite(assessment.exploitability));
    Ok(Solution { scenario: scenario.clone(), equilibrium, exploitability, flows, history })
}

fn run_baseline(problem: &Problem<'_>, solver: Solver, seed: u64) -> (Equilibrium, Vec<SolverRow>) {
    let recorded = spread_over(
        solver.plan.iterations,
        (1_000_000 / problem.model.state_count()).clamp(12, 200),
    );
    let note = |iteration: u64, now: &Iterate| {
        (
            iteration + 1,
            now.population.clone(),
            problem.assess(&now.policy, &now.q, &now.population),
        )
    };
    let (mut kept, mut last) = (Vec::new(), 0);
    let ended =
        problem.iterate(solver.baseline, &solver.plan, solver.tolerance, seed, |iteration, now| {
            last = iteration;
            if recorded.contains(&iteration) {
                kept.push(note(iteration, now));
            }
        });
    if !recorded.contains(&last) {
        kept.push(note(
            last,
            &Iterate {
                population: ended.population.clone(),
                q: ended.q.clone(),
                policy: ended.policy.clone(),
            },
        ));
    }
    let reference = Some(problem.solve_near(&ended.population)).filter(Equilibrium::converged);
    let rows = kept.into_iter().map(|(iteration, population, assessment)| SolverRow {
        iteration,
        mse: reference.as_ref().map(|reference| mse(&population, &reference.population)),
        estimate_vs_equilibrium: reference
            .as_ref()
            .map(|reference| distance(&population, &reference.population)),
        exploitability: finite(assessment.exploitability),
        q_gap: finite(assessment.q_gap),
    });
    (ended, rows.collect())
}

impl Solution {
    /// Whether learners would leave this equilibrium. Only small games are tried, as it takes many solves.
    pub(crate) fn is_unstable(&self) -> bool {
        let setup = &self.scenario.setup;
        let spectrum = || setup.problem(setup.lead()).spectrum(&self.equilibrium.population);
        self.converged()
            && setup.model.state_count() <= 200
            && spectrum().is_some_and(|spectrum| spectrum.stability() == Stability::Repels)
    }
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
    baseline: Option<SolverRow>,
    traffic: Option<FlowSummary>,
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
    /// is the mean regret, as a share of the largest reward, and for Traffic the relative gap.
    pub fn residual(&self) -> f64 {
        self.equilibrium.residual
    }

    /// What one vehicle gains by the best deviation, if that is finite. It is positive for a soft
    /// policy, and is not worked out for Traffic.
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
            baseline: self.history.last().copied(),
            traffic: self.flows.as_ref().map(|(summary, _)| *summary),
            notes: &scenario.notes,
        };
        let mut files = Files::default();
        files.add(record::SCENARIO, scenario.to_ron());
        files.add(record::STATES, table::write(states)?);
        match &self.flows {
            Some((_, links)) => files.add_links(&model.game.shape(), links)?,
            None => files
                .add(record::POLICY, table::write(policy_rows(model, &found.policy, &found.q))?),
        }
        if !self.history.is_empty() {
            files.add(record::HISTORY, table::write(&self.history)?);
        }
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
        let (residual, tolerance) = (Figure(self.residual()), Figure(self.equilibrium.tolerance));
        let mut figures = vec![(
            if self.flows.is_some() { "relative gap" } else { "residual" },
            format!("{residual} (tolerance {tolerance})"),
        )];
        if let Some((summary, _)) = &self.flows {
            figures.extend(summary.figures());
        } else {
            let mut fullest: Vec<_> =
                self.scenario.state_names().into_iter().zip(self.population()).collect();
            fullest.sort_by(|a, b| b.1.total_cmp(a.1));
            let listed: Vec<String> = fullest
                .iter()
                .take(4)
                .map(|(name, mass)| format!("{name}: {}", Figure(**mass)))
                .collect();
            figures.extend([
                ("exploitability", Maybe(self.exploitability).to_string()),
                ("fullest states", listed.join(", ")),
            ]);
        }
        figures.extend(self.history.last().map(|last| {
            let (iterations, gap) = (Count(last.iteration), Maybe(last.estimate_vs_equilibrium));
            (
                "baseline",
                format!("{iterations} iterations, ending {gap} from the referee's equilibrium"),
            )
        }));
        figures.iter().try_for_each(|(label, text)| writeln!(out, "  {label:<16}{text}"))
    }
}
