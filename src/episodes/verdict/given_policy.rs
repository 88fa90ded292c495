//! The verdict on a policy from anywhere, with no learner and no crowd.

use super::trial::Trial;
use crate::basics::error::Result;
use crate::basics::figure::finite;
use crate::episodes::exact::Problem;
use crate::game::layered::LayeredModel;
use crate::referee::{Standing, read_policy};
use crate::results::{PolicyChecks, Ruling};
use crate::sim::Setup;

pub(crate) fn judge_given_policy(
    model: &LayeredModel,
    setup: &Setup,
    policy: &[f64],
    notes: Vec<String>,
) -> Result<Ruling> {
    let trial = Trial::new(Problem::of(model, setup), setup, policy, None)?;
    let reading = read_policy(trial.faults, setup.tolerances, 0.0);
    let check = Standing::of_given_policy(trial.is_plainly_exploitable).decide(reading);
    Ok(Ruling {
        name: setup.origin.name.clone(),
        verdict: check.finding.verdict(),
        headline: Ruling::headline_of(check.finding.verdict()).into(),
        exploitability: finite(trial.exploitability),
        checks: PolicyChecks { policy: check },
        policy: trial.faults,
        induced_is_unique: trial.course.is_unique,
        induced_found: 1,
        equilibrium: trial.reference,
        untrained: trial.untrained,
        notes,
        induced: trial.course.masses,
        equilibrium_population: trial.equilibrium.map(|found| found.course.masses),
        state_names: setup.model.state_names(),
        layers: Some(model.layers.clone()),
    })
}
