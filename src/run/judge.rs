//! The verdict on a policy from any tool, with no learner and no crowd.

use std::path::Path;

use super::policy_file;
use crate::basics::error::Result;
use crate::referee::judge_policy;
use crate::results::Ruling;
use crate::scenario::Scenario;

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
    let setup = scenario.with_table_of_states()?.setup;
    let policy = policy_file::from_rows(&setup.model, policy)?;
    Ok(judge_policy(&setup, &policy, scenario.name(), scenario.notes().to_vec()))
}

/// The same for a table with the columns `state`, `action` and `probability`, such as a `policy.csv`.
pub fn judge_file(scenario: &Scenario, path: impl AsRef<Path>) -> Result<Ruling> {
    let setup = scenario.with_table_of_states()?.setup;
    let (policy, notes) = policy_file::read(&setup.model, path.as_ref())?;
    Ok(judge_policy(&setup, &policy, scenario.name(), [scenario.notes(), &notes].concat()))
}
