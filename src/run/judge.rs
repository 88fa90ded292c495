//! The verdict on a policy from any tool, with no learner and no crowd.

use std::path::Path;

use super::policy_file;
use crate::basics::error::Result;
use crate::episodes::judge_given_policy;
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
    let tabled = scenario.with_table_of_states()?;
    let policy = policy_file::from_rows(&tabled.setup.model, policy)?;
    rule_on(&tabled, &policy, scenario.notes().to_vec())
}

/// The same for a table with the columns `state`, `action` and `probability`, such as a `policy.csv`.
/// A layered game also reads `time` and `population`.
pub fn judge_file(scenario: &Scenario, path: impl AsRef<Path>) -> Result<Ruling> {
    let tabled = scenario.with_table_of_states()?;
    let (policy, notes) = policy_file::read(&tabled.setup.model, tabled.layers(), path.as_ref())?;
    rule_on(&tabled, &policy, [scenario.notes(), &notes].concat())
}

fn rule_on(scenario: &Scenario, policy: &[f64], notes: Vec<String>) -> Result<Ruling> {
    match &scenario.layered {
        Some(model) => judge_given_policy(model, &scenario.setup, policy, notes),
        None => Ok(judge_policy(&scenario.setup, policy, scenario.name(), notes)),
    }
}
