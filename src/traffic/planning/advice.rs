//! The verdict on a planning run in plain words, and what to try.

use super::checks::Measures;
use crate::referee::{Advice, raised};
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
) -> Advice {
    let more = |path: &str, count: u64| raised(path, count, 4.0, u64::from(u32::MAX));
    let longer = || more("learner.iterations", setup.iterations.max(25));
    let least_vehicles = if setup.lead().feedback == Feedback::Live { 10_000 } else { 1000 };
    let larger = || raised("crowd.vehicles", setup.vehicles.max(least_vehicles), 10.0, 10_000_000);
    let remedies = checks.iter().filter(|(_, check)| check.finding != Finding::Met).map(|(name, check)| {
let (is_crowd, is_noisy) = (name == Checks::CROWD, check.noise > check.tolerance / 3.0);
match check.finding {
Finding::Unsettled => {
let ticks = raised("crowd.settling_ticks", setup.crowd.settling_ticks.max(1000), 10.0, u64::from(u32::MAX));
Advice::new("The crowd had not settled when its ticks ran out.", [ticks].into_iter().chain((setup.vehicles < 1000).then(larger)))
}
Finding::NoReference => Advice::new("The referee found no equilibrium near these flows.", [longer()]),
Finding::TooNoisy if is_crowd && found.census_noise > found.estimate_noise => {
Advice::new("The crowd's census is too noisy to tell. Raise `crowd.vehicles`.", [larger()])
}
finding if is_crowd || is_noisy || finding == Finding::TooFewSamples => {
let factor = (3.0 * check.noise / check.tolerance).powi(2).clamp(4.0, 1e4);
let steps = raised("learner.steps", setup.steps.max(250), factor, u64::from(u32::MAX));
Advice::new("The learner has driven too few trips to know the demand. Raise `learner.steps`.", [steps])
}
_ if setup.lead().feedback == Feedback::Live => Advice::new("Costs that come from a live crowd are noisy and late.", [larger(), longer()]),
_ => Advice::new("The averaged flows still carry the routes of early iterations. Raise `learner.iterations`.", [longer()]),
}
});
    let advice = remedies.fold(Advice::default(), Advice::and);
    match advice.sentences.is_empty()
        && untrained.is_some_and(|gap| gap <= checks.equilibrium().tolerance)
    {
        true => Advice::saying(
            "A learner that learned nothing would be this near the equilibrium too, so this says little about learning.",
        ),
        false => advice,
    }
}
