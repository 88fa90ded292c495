//! The verdict on a planning run in plain words, and what to try.

use super::checks::Measures;
use crate::results::{Checks, Feedback, Finding, Verdict};
use crate::sim::Setup;

pub(super) fn headline(checks: &Checks) -> String {
    let others = checks.iter().filter(|(name, _)| *name != Checks::CROWD).map(|(_, check)| check);
    let worst = others.max_by_key(|check| check.severity()).unwrap_or(checks.equilibrium());
    let verdicts = [checks.crowd(), worst].map(|check| check.finding.verdict());
    let choose = |verdict, [pass, fail, unsure]: [&'static str; 3]| match verdict {
        Verdict::Pass => pass,
        Verdict::Fail => fail,
        Verdict::Inconclusive => unsure,
    };
    format!(
        "The learner's estimate {} with the crowd{} {} at an equilibrium.",
        choose(verdicts[0], ["agrees", "does not agree", "may or may not agree"]),
        if verdicts[0] == verdicts[1] { " and" } else { ", but" },
        choose(verdicts[1], ["is", "is not", "may or may not be"])
    )
}

/// `untrained` is how far a driver that takes the fewest links would be from the equilibrium.
pub(super) fn advice(
    checks: &Checks,
    found: &Measures,
    untrained: Option<f64>,
    setup: &Setup,
) -> Vec<String> {
    let mut advice = Vec::new();
    for (name, check) in checks.iter() {
        let (is_crowd, is_noisy) = (name == Checks::CROWD, check.noise > check.tolerance / 3.0);
        let remedy = match check.finding {
            Finding::Met => continue,
            Finding::Unsettled => {
                "The crowd had not settled when its ticks ran out. Raise `crowd.settling_ticks`, or `crowd.vehicles` if there are few."
            }
            Finding::NoReference => "The referee found no equilibrium to compare with.",
            Finding::TooNoisy if is_crowd && found.census_noise > found.estimate_noise => {
                "The crowd's census is too noisy to tell. Raise `crowd.vehicles`."
            }
            finding if is_crowd || is_noisy || finding == Finding::TooFewSamples => {
                "The learner has driven too few trips to know the demand. Raise `learner.steps`."
            }
            _ if setup.lead().feedback == Feedback::Live => {
                "Costs that come from a live crowd are noisy and late. Raise `crowd.vehicles`, `crowd.ticks` or `learner.iterations`."
            }
            _ => {
                "The averaged flows still carry the routes of early iterations. Raise `learner.iterations`."
            }
        };
        if !advice.iter().any(|given| given == remedy) {
            advice.push(remedy.to_owned());
        }
    }
    if advice.is_empty() && untrained.is_some_and(|gap| gap <= checks.equilibrium().tolerance) {
        advice.push(
            "A learner that learned nothing would be this near the equilibrium too, so this says little about learning."
                .into(),
        );
    }
    advice
}
