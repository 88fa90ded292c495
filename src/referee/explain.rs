//! A verdict in plain words: which check failed, the likely reason, and what to try.

use super::diagnosis::{Circumstances, causes, guess};
use super::verdict::{FEWEST_ITERATIONS, FEWEST_SAMPLES_PER_PAIR};
use crate::basics::figure::Figure;
use crate::results::{Check, Checks, Finding, Verdict};

/// One sentence, and the advice that goes with it.
pub(crate) fn explain(checks: &Checks, run: &Circumstances) -> (String, Vec<String>) {
    let (crowd, equilibrium) = (checks.crowd(), on_equilibrium(checks));
    let mut advice = Vec::new();
    match checks.verdict() {
        Verdict::Fail => {
            if crowd.finding == Finding::Met {
                advice.push("Agreement with the crowd proves little: any policy's visits match a crowd that follows it.".into());
            }
            let causes = causes(equilibrium, run);
            advice.extend(if causes.is_empty() { vec![guess(equilibrium, run)] } else { causes });
        }
        Verdict::Inconclusive => {
            // More samples would only turn a near miss that has a cause into a clear one.
            let causes =
                if is_near_miss(equilibrium) { causes(equilibrium, run) } else { Vec::new() };
            let shortfall = |check: &Check| check.noise / check.tolerance;
            let mut undecided = vec![(crowd, run.census_is_noisier)];
            undecided.extend(causes.is_empty().then_some((equilibrium, false)));
            undecided.sort_by(|a, b| shortfall(&b.0).total_cmp(&shortfall(&a.0)));
            undecided.dedup_by_key(|(check, blames_census)| {
                (check.finding, *blames_census && check.finding == Finding::TooNoisy)
            });
            advice.extend(causes);
            advice.extend(
                undecided
                    .into_iter()
                    .filter_map(|(check, blames_census)| remedy(check, blames_census, run)),
            );
        }
        Verdict::Pass if run.untrained_distance.is_some_and(|gap| gap <= equilibrium.tolerance) => {
            advice.push("A learner that learned nothing would pass too, so this says little about learning.".into());
        }
        Verdict::Pass => {}
    }
    (headline(crowd, equilibrium), advice)
}

/// The first of the worst among the checks on being at an equilibrium.
fn on_equilibrium(checks: &Checks) -> Check {
    let others = checks.iter().filter(|(name, _)| *name != Checks::CROWD).map(|(_, check)| check);
    others.fold(checks.equilibrium(), |worst, check| {
        std::cmp::max_by_key(check, worst, Check::severity)
    })
}

fn headline(crowd: Check, equilibrium: Check) -> String {
    let on_crowd = match crowd.finding.verdict() {
        Verdict::Pass => "agrees with the crowd",
        Verdict::Fail => "does not agree with the crowd",
        Verdict::Inconclusive => "may or may not agree with the crowd",
    };
    let on_equilibrium = match equilibrium.finding.verdict() {
        Verdict::Pass => "is at an equilibrium",
        Verdict::Fail => "is not at an equilibrium",
        Verdict::Inconclusive => "may or may not be at an equilibrium",
    };
    match (crowd.finding.verdict(), equilibrium.finding.verdict()) {
        (Verdict::Inconclusive, Verdict::Inconclusive) => {
            "This run cannot tell whether the learner's estimate agrees with the crowd or is at an equilibrium.".into()
        }
        (first, second) => {
            let link = if first == second { " and" } else { ", but" };
            format!("The learner's estimate {on_crowd}{link} {on_equilibrium}.")
        }
    }
}

/// Beyond the tolerance, though the noise is within it.
fn is_near_miss(check: Check) -> bool {
    check.finding == Finding::TooNoisy && check.noise <= check.tolerance
}

fn remedy(check: Check, blames_census: bool, run: &Circumstances) -> Option<String> {
    // Noise falls as one over the root of the steps; a third of the tolerance leaves room to tell.
    let for_noise = (3.0 * check.noise / check.tolerance).powi(2).max(4.0);
    let steps = |factor: f64| {
        let wanted = run.steps as f64 * factor;
        let unit = 10f64.powf(wanted.log10().floor());
        format!("Raise `learner.steps` to about {}.", (wanted / unit).ceil() * unit)
    };
    Some(match check.finding {
        Finding::TooFewSamples => format!(
            "The learner has had {} samples per state-action pair, too few to judge it. {}",
            Figure(run.samples_per_pair),
            steps(for_noise.max(FEWEST_SAMPLES_PER_PAIR / run.samples_per_pair))
        ),
        Finding::TooNoisy if blames_census => "The crowd's census is too noisy to tell. Raise `crowd.vehicles`.".into(),
        Finding::TooNoisy if is_near_miss(check) => {
            format!("A check is missed, but by so little that sampling noise could explain it. {}", steps(for_noise))
        }
        Finding::TooNoisy => format!(
            "Sampling noise alone gives a distance of {}, against a tolerance of {}. {}",
            Figure(check.noise),
            Figure(check.tolerance),
            steps(for_noise)
        ),
        Finding::TooFewIterations => format!(
            "The estimate starts at random and needs at least {FEWEST_ITERATIONS} iterations to be judged. Raise `learner.iterations`."
        ),
        Finding::Unsettled => {
            "The crowd had not settled when its ticks ran out. Raise `crowd.settling_ticks`, or `crowd.vehicles` if there are few.".into()
        }
        Finding::NoReference => {
            format!("The referee found no equilibrium to compare with. {}", run.softening())
        }
        Finding::RoughReference => {
            "The referee works on cells, and here that is too rough a picture of the continuous ring. Raise `game.cells`.".into()
        }
        Finding::Met | Finding::Missed | Finding::Exploitable => return None,
    })
}
