//! The verdict on a policy from any tool, and its scores.

use std::path::Path;
use std::sync::Arc;

use super::start::{admit, admit_solver, default_threads};
use super::{policy_file, route_file};
use crate::basics::error::{Error, Result};
use crate::basics::policy::Operator;
use crate::game::Catalogue;
use crate::referee::{Gains, Scored, judge_policy, scores};
use crate::results::{ActionTable, Ruling, Scores};
use crate::scenario::{Exact, Scenario};
use crate::sim::gains_of_policy;
use crate::traffic::{self, RoutePolicy, RushHour, Traffic, measure_routes, score_routes};

/// Judges whether a policy is an equilibrium's. It has a row for each of
/// [`Scenario::state_names`], with a probability for each of [`Scenario::action_names`].
///
/// ```
/// use qmi_sim::{ScenarioBuilder, Verdict, judge, solve};
///
/// let scenario = ScenarioBuilder::built_in("left-right")?.build()?;
/// assert_eq!(judge(&scenario, solve(&scenario)?.policy().rows())?.verdict, Verdict::Pass);
/// assert_eq!(judge(&scenario, [[0.5, 0.5], [0.5, 0.5]])?.verdict, Verdict::Fail);
/// # Ok::<(), qmi_sim::Error>(())
/// ```
pub fn judge(
    scenario: &Scenario,
    policy: impl IntoIterator<Item = impl AsRef<[f64]>>,
) -> Result<Ruling> {
    Given::from_rows(scenario, policy)?.judge()
}

/// The same for a table with the columns `state`, `action` and `probability`, such as a `policy.csv`.
/// A layered game also reads `time` and `population`. For Traffic, it may also have only the routes
/// that are used, with states such as `at 3 to 20`.
pub fn judge_file(scenario: &Scenario, path: impl AsRef<Path>) -> Result<Ruling> {
    Given::from_file(scenario, path.as_ref())?.judge()
}

/// With queues: judges the routes and departures of a table like `vehicles.csv` by their gap. It needs the
/// columns `departure` and `route`, and any arrivals are not read.
pub fn judge_routes(scenario: &Scenario, path: impl AsRef<Path>) -> Result<Ruling> {
    let Exact::Queues(game) = &scenario.exact else {
        return Err(Error::input(
            "routes with departure times are judged among queues, and this game has none",
        )
        .with_help("give a Traffic game `queues: Point` or `Spillback`, or judge a policy"));
    };
    admit_solver(scenario)?;
    traffic::judge_routes(game, &scenario.setup, path.as_ref(), default_threads().get())
}

/// What the best deviation gains against the policy's own population. The policy is as for [`judge`],
/// and no equilibrium is looked for.
///
/// ```
/// use qmi_sim::{ScenarioBuilder, best_response, exploitability, mean_return};
///
/// // Half of the crowd pays 0.5 a step on the left, and half pays 1 on the right.
/// let scenario = ScenarioBuilder::built_in("left-right")?.set("discount", 0.5).build()?;
/// let even = [[0.5, 0.5], [0.5, 0.5]];
/// assert!((mean_return(&scenario, even)? + 1.5).abs() < 1e-12);
/// assert!((exploitability(&scenario, even)? - 0.25).abs() < 1e-12);
/// assert_eq!(best_response(&scenario, even)?.as_slice(), [1.0, 0.0, 1.0, 0.0]);
/// # Ok::<(), qmi_sim::Error>(())
/// ```
pub fn exploitability(
    scenario: &Scenario,
    policy: impl IntoIterator<Item = impl AsRef<[f64]>>,
) -> Result<f64> {
    Given::from_rows(scenario, policy)?.scored()?.score.exploitability.ok_or_else(unbounded)
}

/// The discounted sum of rewards of a vehicle that follows the policy among its own population. It sets
/// out from that population, or from an episode's start. For Traffic it is minus a mean trip's cost.
pub fn mean_return(
    scenario: &Scenario,
    policy: impl IntoIterator<Item = impl AsRef<[f64]>>,
) -> Result<f64> {
    Given::from_rows(scenario, policy)?.scored()?.score.mean_return.ok_or_else(unbounded)
}

/// The best deviation against the policy's own population. Actions that tie share their state evenly.
pub fn best_response(
    scenario: &Scenario,
    policy: impl IntoIterator<Item = impl AsRef<[f64]>>,
) -> Result<ActionTable> {
    Given::from_rows(scenario, policy)?.best_response()
}

/// The first two of those, also by population, and the gain in a real crowd if `check.deviation` is set.
pub fn score(
    scenario: &Scenario,
    policy: impl IntoIterator<Item = impl AsRef<[f64]>>,
) -> Result<Scores> {
    Given::from_rows(scenario, policy)?.scores()
}

/// The same for a file, as for [`judge_file`].
pub fn score_file(scenario: &Scenario, path: impl AsRef<Path>) -> Result<Scores> {
    Given::from_file(scenario, path.as_ref())?.scores()
}

fn unbounded() -> Error {
    Error::input(
        "this policy has no finite score, as its rewards are unbounded or its trips never end",
    )
}

/// A checked policy.
pub(crate) struct Given<'a> {
    scenario: &'a Scenario,
    policy: Policy<'a>,
    notes: Vec<String>,
}

enum Policy<'a> {
    ByPair(Vec<f64>),
    Routes(&'a Arc<Traffic>, RoutePolicy),
}

impl<'a> Given<'a> {
    pub fn from_rows(
        scenario: &'a Scenario,
        rows: impl IntoIterator<Item = impl AsRef<[f64]>>,
    ) -> Result<Self> {
        let policy = Policy::ByPair(policy_file::from_rows(table_of_states(scenario)?, rows)?);
        Ok(Self { scenario, policy, notes: scenario.notes().to_vec() })
    }

    pub fn from_file(scenario: &'a Scenario, path: &Path) -> Result<Self> {
        let given = |policy, notes: Vec<String>| Self {
            scenario,
            policy,
            notes: [scenario.notes(), &notes].concat(),
        };
        if let (Some(traffic), false) = (&scenario.traffic, scenario.setup.game.has_clock())
            && let Some((routes, notes)) = route_file::read(traffic, path)?
        {
            if traffic.dispersion.is_some() {
                let error = Error::input(
                    "against a logit equilibrium, a policy needs a row for each state, and these are routes by node",
                );
                return Err(error.in_file(path.display()));
            }
            return Ok(given(Policy::Routes(traffic, routes), notes));
        }
        let game = table_of_states(scenario).map_err(|error| error.in_file(path.display()))?;
        let (policy, notes) = policy_file::read(game, path)?;
        Ok(given(Policy::ByPair(policy), notes))
    }

    pub fn judge(self) -> Result<Ruling> {
        let setup = &self.scenario.setup;
        admit_solver(self.scenario)?;
        let gains = self.gains()?;
        let given = match &self.policy {
            Policy::ByPair(policy) => setup.referee.measure_policy(setup, policy)?,
            Policy::Routes(traffic, routes) => {
                measure_routes(traffic, setup, routes, default_threads().get())
            }
        };
        Ok(judge_policy(setup, given, &gains, self.notes))
    }

    pub fn scored(&self) -> Result<Scored> {
        let setup = &self.scenario.setup;
        match &self.policy {
            Policy::ByPair(policy) => setup.referee.score(setup, policy),
            Policy::Routes(traffic, routes) => {
                Ok(score_routes(traffic, routes, default_threads().get()))
            }
        }
    }

    pub fn best_response(&self) -> Result<ActionTable> {
        let values = self.scored()?.best_values;
        if values.is_empty() {
            return Err(Error::input("a best response needs a policy with a row for each state"));
        } else if values.iter().any(|value| value.is_nan()) {
            return Err(unbounded());
        }
        let space = self.scenario.setup.game.space();
        Ok(ActionTable::new(space, Operator::GREEDY.policy(space, &values)))
    }

    fn scores(self) -> Result<Scores> {
        Ok(scores(&self.scenario.setup, &self.scored()?, &self.gains()?, self.notes))
    }

    fn gains(&self) -> Result<Gains> {
        let Scenario { setup, traffic, .. } = self.scenario;
        if !setup.measures_deviation {
            return Ok(Gains::default());
        }
        admit(self.scenario)?;
        let threads = default_threads().get();
        match (&self.policy, traffic) {
            (Policy::Routes(traffic, routes), _) => routes.gains(traffic, setup, threads),
            (Policy::ByPair(policy), Some(traffic)) => {
                RoutePolicy::of_table(traffic, policy, &self.scored()?.induced)?
                    .gains(traffic, setup, threads)
            }
            (Policy::ByPair(policy), None) => gains_of_policy(setup, policy, threads),
        }
    }
}

fn table_of_states(scenario: &Scenario) -> Result<&dyn Catalogue> {
    if scenario.setup.game.has_clock() {
        return Err(RushHour::refusal_of_tables());
    }
    Some(&*scenario.setup.game).filter(|game| game.has_state_tables()).ok_or_else(|| {
        Error::input("this network has too many states for a policy with a row for each")
            .with_help("give a file with only the routes that are used, with states such as `at 3 to 20`, as a run's `policy.csv` has")
    })
}
