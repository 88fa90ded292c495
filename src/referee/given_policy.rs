//! The verdict on a policy from anywhere, with no learner and no crowd.

use super::checks::read_policy;
use super::criterion::Reading;
use super::evidence::{Detail, Terms};
use super::exact::{Guess, count_stationary};
use super::verdict::Standing;
use crate::basics::figure::finite;
use crate::basics::policy::uniform_policy;
use crate::results::{PolicyChecks, Ruling, Untrained};

pub(crate) fn judge_policy(
    terms: &Terms,
    policy: &[f64],
    name: &str,
    notes: Vec<String>,
) -> Ruling {
    let (model, problem) = (&terms.model, terms.problem(terms.lead()));
    let [own, untrained] = [policy, &uniform_policy(&model.space)]
        .map(|policy| problem.assess(policy, &[], &model.start));
    let population = &own.induced.population;
    let attempt = terms.referee.nearest(&problem, Guess { population, policy, crowd: population });
    let found = Some(&attempt).filter(|attempt| attempt.converged());
    let parts = found.and_then(|found| terms.examine_policy(policy, population, found));
    let reading = match terms.referee.relative_gap(model, population) {
        Some(gap) => Reading::new(Some(gap), terms.tolerances.relative_gap, 0.0),
        None => read_policy(parts, terms.tolerances, 0.0),
    };
    let is_exploitable = own.exploitability > problem.most_exploitability(untrained.exploitability);
    let check = Standing::of_given_policy(is_exploitable).decide(reading);
    Ruling {
        name: name.to_owned(),
        verdict: check.finding.verdict(),
        headline: Ruling::headline_of(check.finding.verdict()).into(),
        exploitability: finite(own.exploitability),
        checks: PolicyChecks { policy: check },
        policy: parts,
        induced_is_unique: own.induced.is_unique,
        induced_found: if own.induced.is_unique {
            1
        } else {
            count_stationary(model, policy, population)
        },
        equilibrium: terms.reference(&attempt, Detail::Full),
        untrained: Untrained {
            estimate_vs_equilibrium: found.and_then(|found| {
                finite(terms.distance(&untrained.induced.population, &found.population))
            }),
            exploitability: finite(untrained.exploitability),
        },
        notes,
        induced: population.clone(),
        equilibrium_population: found.map(|found| found.population.clone()),
        state_names: model.state_names(),
        layers: None,
    }
}
