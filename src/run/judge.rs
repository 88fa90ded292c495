//! The verdict on a policy from any tool, with no learner and no crowd.

use std::path::Path;

use super::start::default_threads;
use super::{policy_file, route_file};
use crate::basics::error::{Error, Result};
use crate::game::Catalogue;
use crate::referee::judge_policy;
use crate::results::Ruling;
use crate::scenario::Scenario;
use crate::traffic::measure_routes;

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
    let policy = policy_file::from_rows(table_of_states(scenario)?, policy)?;
    rule_on(scenario, &policy, scenario.notes().to_vec())
}

/// The same for a table with the columns `state`, `action` and `probability`, such as a `policy.csv`.
/// A layered game also reads `time` and `population`. For Traffic, it may also have only the routes
/// that are used, with states such as `at 3 to 20`.
pub fn judge_file(scenario: &Scenario, path: impl AsRef<Path>) -> Result<Ruling> {
    let path = path.as_ref();
    if let Some(traffic) = &scenario.traffic
        && let Some((policy, notes)) = route_file::read(traffic, path)?
    {
        let given = measure_routes(traffic, &scenario.setup, &policy, default_threads().get());
        return Ok(judge_policy(&scenario.setup, given, [scenario.notes(), &notes].concat()));
    }
    let game = table_of_states(scenario).map_err(|error| error.in_file(path.display()))?;
    let (policy, notes) = policy_file::read(game, path)?;
    rule_on(scenario, &policy, [scenario.notes(), &notes].concat())
}

fn table_of_states(scenario: &Scenario) -> Result<&dyn Catalogue> {
    Some(&*scenario.setup.game).filter(|game| game.has_state_tables()).ok_or_else(|| {
        Error::input("this network has too many states for a policy with a row for each")
            .with_help("give a file with only the routes that are used, with states such as `at 3 to 20`, as a run's `policy.csv` has")
    })
}

fn rule_on(scenario: &Scenario, policy: &[f64], notes: Vec<String>) -> Result<Ruling> {
    let setup = &scenario.setup;
    Ok(judge_policy(setup, setup.referee.measure_policy(setup, policy)?, notes))
}
