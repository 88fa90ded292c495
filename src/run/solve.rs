//! The exact equilibrium of a scenario, with no learner and no crowd.

use std::cell::Cell;
use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use serde::Serialize;

use super::solve_options::SolveOptions;
use super::start::admit_solver;
use crate::basics::error::{Error, Result};
use crate::basics::figure::{Count, Figure, Maybe, finite};
use crate::basics::order::sort_falling;
use crate::basics::space::{Space, StateId};
use crate::basics::statistics::spread_over;
use crate::basics::watch::Watch;
use crate::episodes;
use crate::game::layered::LayeredModel;
use crate::referee::Detail;
use crate::referee::exact::{Equilibrium, Iterate, Problem, distance, mse};
use crate::referee::{Populations, Score, TableGame, TableSolver};
use crate::results::Reference;
use crate::results::{ActionTable, ClassSummary, Flows, Rows, Stability};
use crate::scenario::{Exact, Scenario, Solver};
use crate::traffic::{RushHour, Traffic, assign, optimise, solve_rush_hour};

/// An equilibrium, or the solver's best attempt at one. `Display` gives the short summary.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) scenario: Scenario,
    /// Its tables are empty where Traffic's own solver found it. These two then stand for them.
    pub(crate) equilibrium: Equilibrium,
    pub(crate) rows: Option<Rows>,
    population: OnceLock<Vec<f64>>,
    /// What ended the solver early, if anything did.
    cut_short_by: Option<&'static str>,
    score: Score,
    /// `None` for Traffic and for a baseline.
    pub(crate) reference: Option<Reference>,
    pub(crate) flows: Option<Flows>,
    /// With queues: where the best day locks up, if it does.
    pub(crate) gridlock: Option<String>,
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
    solve_with(scenario, &SolveOptions::default())
}

/// The same, with a say in how far the solver goes. Out of time, it returns its best attempt, as the
/// solver of Traffic also does when it is stopped.
pub fn solve_with(scenario: &Scenario, options: &SolveOptions) -> Result<Solution> {
    solve_watched(scenario, options, &|_, _| {})
}

/// `show` is given the share that is done, if that is known, and what the solver is doing.
pub(crate) fn solve_watched(
    scenario: &Scenario,
    options: &SolveOptions,
    show: &dyn Fn(Option<f64>, fmt::Arguments<'_>),
) -> Result<Solution> {
    let is_default = scenario.solver.is_none();
    options.check(is_default && !matches!(scenario.exact, Exact::Table(_)), is_default)?;
    if options.optimum && !matches!(scenario.exact, Exact::Assignment(_)) {
        return Err(Error::input(
            "the system optimum is found for Traffic with no queues, no `solver` and no softmax policy",
        ));
    }
    admit_solver(scenario)?;
    let start = Instant::now();
    let was_late = Cell::new(false);
    let is_in_time = || {
        was_late.set(options.time_limit.is_some_and(|limit| start.elapsed() >= limit));
        !was_late.get()
    };
    let watch = |activity: fmt::Arguments<'_>| is_in_time().then(|| show(None, activity)).is_some();
    let mut solution = match &scenario.exact {
        Exact::Assignment(traffic) => solve_traffic(scenario, traffic, options, &|round, gap| {
            let share = gap.ln() / options.gap.unwrap_or(1e-6).ln();
            show(
                Some(share.clamp(0.0, 1.0)),
                format_args!("round {}, relative gap {}", Count(round), Figure(gap)),
            );
            is_in_time()
        }),
        Exact::Queues(game) => Ok(solve_queues(scenario, game, options, &|day, gap| {
            show(None, format_args!("day {}, relative gap about {}", Count(day), Figure(gap)));
            is_in_time()
        })),
        Exact::Layered(model) => solve_layered(scenario, model, options, Watch(Some(&watch))),
        Exact::Table(game) => solve_table(scenario, game, Watch(Some(&watch))),
    }?;
    solution.cut_short_by = solution.cut_short_by.or(was_late.get().then_some("the time limit"));
    Ok(solution)
}

fn solve_layered(
    scenario: &Scenario,
    model: &LayeredModel,
    options: &SolveOptions,
    watch: Watch<'_>,
) -> Result<Solution> {
    let baseline = scenario.solver.as_ref().map(|own| (own.baseline, &own.plan, own.tolerance));
    let solved =
        episodes::solve(model, &scenario.setup, baseline, options.gap, &options.stop, watch)?;
    let history = solved.history.iter().map(|row| SolverRow {
        iteration: row.iteration,
        mse: row.mse,
        estimate_vs_equilibrium: row.distance,
        exploitability: row.exploitability,
        q_gap: None,
    });
    Ok(Solution {
        scenario: scenario.clone(),
        history: history.collect(),
        equilibrium: solved.equilibrium,
        rows: None,
        population: OnceLock::new(),
        gridlock: None,
        cut_short_by: None,
        score: solved.score,
        reference: None,
        flows: None,
    })
}

/// `goes_on` is given each round's number and relative gap.
fn solve_traffic(
    scenario: &Scenario,
    traffic: &Arc<Traffic>,
    options: &SolveOptions,
    goes_on: &dyn Fn(u64, f64) -> bool,
) -> Result<Solution> {
    let mut is_stopped = false;
    let goes_on = |round, gap| {
        is_stopped = options.stop.is_requested();
        goes_on(round, gap) && !is_stopped
    };
    let found = match options.optimum {
        true => optimise(traffic, options.gap, options.threads.get(), goes_on),
        false => assign(traffic, options.gap, options.threads.get(), goes_on),
    }?;
    let [population, policy, q] = Default::default();
    let (residual, tolerance) = (found.gap, found.tolerance);
    Ok(Solution {
        scenario: scenario.clone(),
        equilibrium: Equilibrium { population, policy, q, residual, tolerance },
        rows: found.rows,
        population: OnceLock::new(),
        gridlock: None,
        cut_short_by: is_stopped.then_some("an interruption"),
        score: score_of_flows(&found.flows),
        reference: None,
        flows: Some(found.flows),
        history: Vec::new(),
    })
}

/// `goes_on` is given each day's number and relative gap.
fn solve_queues(
    scenario: &Scenario,
    game: &Arc<RushHour>,
    options: &SolveOptions,
    goes_on: &dyn Fn(u64, f64) -> bool,
) -> Solution {
    let mut is_stopped = false;
    let found = solve_rush_hour(
        game,
        scenario.setup.vehicles,
        options.gap,
        options.threads.get(),
        |day, gap| {
            is_stopped = options.stop.is_requested();
            goes_on(day, gap) && !is_stopped
        },
    );
    let [population, policy, q] = Default::default();
    Solution {
        scenario: scenario.clone(),
        equilibrium: Equilibrium {
            population,
            policy,
            q,
            residual: found.gap,
            tolerance: found.tolerance,
        },
        rows: None,
        population: OnceLock::new(),
        gridlock: found.gridlock,
        cut_short_by: is_stopped.then_some("an interruption"),
        score: Score { exploitability: found.exploitability, ..score_of_flows(&found.flows) },
        reference: None,
        flows: Some(found.flows),
        history: Vec::new(),
    }
}

/// The relative gap says of flows what exploitability would, at a fraction of the cost.
fn score_of_flows(flows: &Flows) -> Score {
    Score { exploitability: None, mean_return: flows.summary.mean_trip_cost.map(|cost| -cost) }
}

fn solve_table(scenario: &Scenario, game: &TableGame, watch: Watch<'_>) -> Result<Solution> {
    let (setup, referee) = (&scenario.setup, &*game.solver);
    let problem = game.problem(setup, setup.lead()).watched(watch);
    let (equilibrium, history) = match scenario.solver {
        None => (referee.solve(&problem, None), Vec::new()),
        Some(solver) => run_baseline(&problem, referee, solver, setup.seed),
    };
    problem.model.check_at(&equilibrium.population)?;
    let masses = Populations { own: &equilibrium.population, crowd: None, equilibrium: None };
    let flows = referee.flows(problem.model, masses);
    let assess =
        || game.score_of(&problem.assess(&equilibrium.policy, &[], &equilibrium.population));
    let score = flows.as_ref().map_or_else(assess, score_of_flows);
    let is_studied = flows.is_none()
        && scenario.solver.is_none()
        && watch.goes_on(format_args!("looking for other equilibria"));
    let reference = is_studied.then(|| game.reference(setup, &problem, &equilibrium, Detail::Full));
    Ok(Solution {
        scenario: scenario.clone(),
        reference,
        equilibrium,
        rows: None,
        population: OnceLock::new(),
        gridlock: None,
        cut_short_by: None,
        score,
        flows,
        history,
    })
}

fn run_baseline(
    problem: &Problem<'_>,
    referee: &dyn TableSolver,
    solver: Solver,
    seed: u64,
) -> (Equilibrium, Vec<SolverRow>) {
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
    let measure = |population: &[f64]| referee.measure(problem, population);
    let ended = problem.iterate(
        solver.baseline,
        &solver.plan,
        solver.tolerance,
        seed,
        measure,
        |iteration, now| {
            last = iteration;
            if recorded.contains(&iteration) {
                kept.push(note(iteration, now));
            }
        },
    );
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
    let reference =
        Some(referee.solve(problem, Some(&ended.population))).filter(Equilibrium::converged);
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
        let Exact::Table(game) = &self.scenario.exact else { return false };
        let spectrum = || game.problem(setup, setup.lead()).spectrum(&self.equilibrium.population);
        self.converged()
            && self.flows.is_none()
            && game.model.state_count() <= 200
            && game.model.successors.len() <= 20_000
            && spectrum().is_some_and(|spectrum| spectrum.stability() == Stability::Repels)
    }
}

impl Solution {
    /// The share of the vehicles in each state, in the order of [`Scenario::state_names`].
    pub fn population(&self) -> &[f64] {
        match &self.rows {
            Some(rows) => self.population.get_or_init(|| rows.column(|row| row.estimate)),
            None => &self.equilibrium.population,
        }
    }

    /// The probability of each action.
    pub fn policy(&self) -> ActionTable {
        let [policy, _] = self.action_tables();
        policy
    }

    /// The value of each action.
    pub fn q(&self) -> ActionTable {
        let [_, q] = self.action_tables();
        q
    }

    fn action_tables(&self) -> [ActionTable; 2] {
        let Equilibrium { policy, q, .. } = &self.equilibrium;
        let space = match &self.rows {
            Some(rows) => return rows.action_tables(),
            None if policy.is_empty() => &Arc::new(Space::new([])),
            None => self.scenario.setup.game.space(),
        };
        [policy, q].map(|values| ActionTable::new(space, values.clone()))
    }

    /// The link flows of a Traffic game.
    pub fn flows(&self) -> Option<&Flows> {
        self.flows.as_ref()
    }

    /// Whether the residual is small enough to call this an equilibrium.
    pub fn converged(&self) -> bool {
        self.equilibrium.converged()
    }

    /// The largest change to a mass under one exact fixed-point iteration. For a greedy policy it
    /// is the mean regret, as a share of the rewards' size, and for Traffic the relative gap.
    pub fn residual(&self) -> f64 {
        self.equilibrium.residual
    }

    /// What one vehicle gains by the best deviation, if that is finite. It is positive for a soft
    /// policy, and is not worked out for Traffic without queues.
    pub fn exploitability(&self) -> Option<f64> {
        self.score.exploitability
    }

    /// The value of following the policy, among its own population. For Traffic it is minus a mean trip's cost.
    pub fn mean_return(&self) -> Option<f64> {
        self.score.mean_return
    }
}

impl Solution {
    /// A list for each population, at the last time.
    fn fullest_states(&self) -> Vec<String> {
        let list = |names: &[String], masses: &[f64]| {
            let mut fullest: Vec<_> = names.iter().zip(masses).collect();
            sort_falling(&mut fullest, |(_, mass)| **mass);
            let listed =
                fullest.iter().take(4).map(|(name, mass)| format!("{name}: {}", Figure(**mass)));
            listed.collect::<Vec<_>>().join(", ")
        };
        let Some(layers) = self.scenario.layers() else {
            return vec![list(&self.scenario.state_names(), self.population())];
        };
        let last = layers.time_count() - 1;
        let lists = layers.populations().map(|population| {
            let first = layers.row(last, population, StateId::new(0)).index();
            let list = list(layers.state_names(), &self.population()[first..]);
            list + &layers.describe_layer(last, population)
        });
        lists.collect()
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let outcome = if self.converged() {
            "converged"
        } else {
            "did not converge, so the figures are no equilibrium"
        };
        writeln!(out, "{}: {outcome}\n", self.scenario.name())?;
        let (residual, tolerance) = (Figure(self.residual()), Figure(self.equilibrium.tolerance));
        let mut figures = vec![(
            if self.flows.is_some() && self.scenario.setup.operator.dispersion().is_none() {
                "relative gap"
            } else {
                "residual"
            },
            format!("{residual} (tolerance {tolerance})"),
        )];
        if let Some(Flows { summary, classes, .. }) = &self.flows {
            figures.extend(summary.figures());
            figures.extend(classes.iter().map(ClassSummary::figure));
        } else {
            figures.push(("exploitability", Maybe(self.exploitability()).to_string()));
            figures.push(("mean return", Maybe(self.mean_return()).to_string()));
            figures.extend(self.fullest_states().into_iter().map(|list| ("fullest states", list)));
        }
        figures.extend(self.reference.iter().flat_map(Reference::figures));
        figures.extend(self.gridlock.clone().map(|place| ("where", place)));
        figures.extend(self.cut_short_by.map(|cause| ("ended by", cause.to_owned())));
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
