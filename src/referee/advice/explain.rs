//! The verdict in a sentence, and the advice that goes with each finding.

use super::diagnosis::{cause, guess};
use crate::basics::figure::Figure;
use crate::basics::order::sort_falling;
use crate::referee::remedy::{Advice, MOST_STEPS, raised};
use crate::referee::role::Case;
use crate::referee::verdict::{FEWEST_ITERATIONS, FEWEST_SAMPLES_PER_PAIR};
use crate::results::{Check, Checks, Finding, Verdict};

/// Every verdict but `pass` gets settings to try.
pub(crate) fn advise(checks: &Checks, run: &Case<'_>) -> Advice {
    if checks.verdict() != Verdict::Pass
        && let Some(own) = run.referee.advice(checks, run)
    {
        return own;
    }
    let all = || checks.iter().map(|(_, check)| check);
    let worst = all().max_by_key(Check::severity).unwrap_or(checks.equilibrium());
    let is_astray = checks.equilibrium().finding != Finding::Met;
    let place = run.measured.worst_place.as_ref().filter(|_| is_astray).map(Advice::saying);
    let parts = match checks.verdict() {
        Verdict::Pass => vec![run.measured.passes_untrained.then(|| {
            Advice::saying("A learner that learned nothing would pass too, so this says little about learning.")
        })],
        Verdict::Fail => {
            let agreement = (checks.crowd().finding == Finding::Met && !run.terms.is_n_player).then(|| {
                Advice::saying("Agreement with the crowd proves little: any policy's visits match a crowd that follows it.")
            });
            vec![agreement, place, cause(checks, worst, run).or_else(|| Some(guess(checks, run)))]
        }
        Verdict::Inconclusive => {
            // More samples would only turn a near miss that has a cause into a clear one.
            let cause = all()
                .find(|check| is_near_miss(*check))
                .and_then(|missed| cause(checks, missed, run));
            let mut undecided: Vec<_> = checks
                .iter()
                .filter(|(_, check)| cause.is_none() || !is_near_miss(*check))
                .collect();
            sort_falling(&mut undecided, |(_, check)| check.noise / check.tolerance);
            undecided.retain(|(_, check)| check.finding != Finding::Met);
            undecided
                .dedup_by_key(|(name, check)| (check.finding, blames_census(name, *check, run)));
            let remedies = undecided.into_iter().map(|(name, check)| remedy(name, check, run));
            [cause].into_iter().chain(remedies).collect()
        }
    };
    parts.into_iter().flatten().fold(Advice::default(), Advice::and)
}

/// In an N-player game it is about the crowd.
fn crowd_headline(checks: &Checks) -> String {
    let others =
        checks.iter().filter(|(name, _)| *name != Checks::NASH_GAP).map(|(_, check)| check);
    let on_crowd = match others.max_by_key(Check::severity).map(|check| check.finding.verdict()) {
        Some(Verdict::Pass) => "is at an equilibrium",
        Some(Verdict::Fail) => "is not at an equilibrium",
        _ => "may or may not be at an equilibrium",
    };
    let on_groups = match checks.get(Checks::NASH_GAP).map(|check| check.finding.verdict()) {
        Some(Verdict::Pass) => " No group would gain much by deviating.",
        Some(Verdict::Fail) => " A group would gain by deviating.",
        _ => "",
    };
    format!("The crowd of learners {on_crowd}.{on_groups}")
}

pub(crate) fn headline(checks: &Checks, is_n_player: bool) -> String {
    if is_n_player {
        return crowd_headline(checks);
    }
    let crowd = checks.crowd().finding.verdict();
    let others = checks.iter().filter(|(name, _)| ![Checks::CROWD, Checks::POLICY].contains(name));
    let worst = others.map(|(_, check)| check).max_by_key(Check::severity);
    let equilibrium = worst.unwrap_or(checks.equilibrium()).finding.verdict();
    let on_crowd = match crowd {
        Verdict::Pass => "agrees with the crowd",
        Verdict::Fail => "does not agree with the crowd",
        Verdict::Inconclusive => "may or may not agree with the crowd",
    };
    let on_equilibrium = match equilibrium {
        Verdict::Pass => "is at an equilibrium",
        Verdict::Fail => "is not at an equilibrium",
        Verdict::Inconclusive => "may or may not be at an equilibrium",
    };
    let on_estimate = if (crowd, equilibrium) == (Verdict::Inconclusive, Verdict::Inconclusive) {
        "This run cannot tell whether the learner's estimate agrees with the crowd or is at an equilibrium.".into()
    } else {
        let link = if crowd == equilibrium { " and" } else { ", but" };
        format!("The learner's estimate {on_crowd}{link} {on_equilibrium}.")
    };
    let on_policy =
        match (checks.get(Checks::POLICY).map(|check| check.finding.verdict()), equilibrium) {
            (None, _)
            | (_, Verdict::Fail)
            | (Some(Verdict::Pass), Verdict::Pass)
            | (Some(Verdict::Inconclusive), Verdict::Inconclusive) => "",
            (Some(Verdict::Pass), _) => " Its policy is an equilibrium's.",
            (Some(Verdict::Fail), _) => " Its policy is not an equilibrium's.",
            (Some(Verdict::Inconclusive), _) => " Its policy may or may not be an equilibrium's.",
        };
    on_estimate + on_policy
}

/// Beyond the tolerance, though the noise is within it.
fn is_near_miss(check: Check) -> bool {
    check.finding == Finding::TooNoisy && check.noise <= check.tolerance
}

fn blames_census(name: &str, check: Check, run: &Case<'_>) -> bool {
    let noise = run.measured.noise;
    let is_of_census =
        name == Checks::CENSUS || name == Checks::CROWD && noise.census > noise.estimate;
    is_of_census && check.finding == Finding::TooNoisy
}

fn remedy(name: &str, check: Check, run: &Case<'_>) -> Option<Advice> {
    let terms = run.terms;
    // Noise falls as one over the root of the samples; a third of the tolerance leaves room to tell.
    let for_noise = (3.0 * check.noise / check.tolerance).powi(2).max(4.0);
    let more_steps = |cause: String, factor: f64| {
        let iterations =
            (terms.iterations < FEWEST_ITERATIONS).then(|| "learner.iterations=30".to_owned());
        let (field, steps) = terms.more_samples(factor);
        Advice::new(format!("{cause} Raise `{field}`."), [steps].into_iter().chain(iterations))
    };

    Some(match check.finding {
        Finding::TooFewSamples => more_steps(
            match terms.game.has_flows() {
                true => "The learner has driven too few trips to judge it.".into(),
                false => format!(
                    "The learner has had {} samples per state-action pair, too few to judge it.",
                    Figure(run.measured.samples_per_pair)
                ),
            },
            for_noise.max(2.0 * FEWEST_SAMPLES_PER_PAIR / run.measured.samples_per_pair),
        ),
        Finding::TooNoisy if blames_census(name, check, run) => Advice::new(
            "The crowd's census is too noisy to tell. Raise `crowd.vehicles`.",
            terms.larger_crowd(for_noise),
        ),
        Finding::TooNoisy if is_near_miss(check) => more_steps(
            "A check is missed, but by so little that sampling noise could explain it.".into(),
            for_noise,
        ),
        Finding::TooNoisy => more_steps(
            format!(
                "Sampling noise alone comes to {} times a check's tolerance.",
                Figure(check.noise / check.tolerance)
            ),
            for_noise,
        ),
        Finding::TooFewIterations => Advice::new(
            format!(
                "The estimate starts at random and needs at least {FEWEST_ITERATIONS} iterations to be judged. Raise `learner.iterations`."
            ),
            ["learner.iterations=30".into()],
        ),
        Finding::Unsettled => {
            let ticks =
                raised("crowd.settling_ticks", terms.settling_ticks.max(1000), 10.0, MOST_STEPS);
            let vehicles =
                (terms.vehicles < 1000).then(|| terms.larger_crowd(1e4 / terms.vehicles as f64));
            Advice::new(
                "The crowd had not settled when its ticks ran out.",
                [ticks].into_iter().chain(vehicles.into_iter().flatten()),
            )
        }
        Finding::NoReference => {
            Advice::new("The referee found no equilibrium to compare with.", run.softening())
        }
        Finding::RoughReference => Advice::new(
            "The referee works on cells, and here that is too rough a picture of the continuous ring.",
            ["game.positions=Cells".into()],
        ),
        Finding::Met | Finding::Missed | Finding::Exploitable => return None,
    })
}
