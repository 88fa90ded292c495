//! A verdict in plain words: which check failed, the likely reason, and what to try.

use super::verdict::{FEWEST_ITERATIONS, FEWEST_SAMPLES_PER_PAIR};
use super::{Check, Finding, Judgement, Verdict};
use crate::figure::{Counted, Figure};

/// What is known about a run besides its checks.
#[derive(Clone, Debug)]
pub(crate) struct Circumstances {
    pub is_averaged: bool,
    /// The size of the crowd, if the learners are paid by it.
    pub live_crowd: Option<u64>,
    pub everyone_learns: bool,
    pub steps: u64,
    pub samples_per_pair: f64,
    /// Whether the crowd's census, and not the estimate, is the larger source of noise.
    pub census_is_noisier: bool,
    /// How far the estimate moved in the last outer iterations.
    pub last_swing: f64,
    /// The estimate's fullest state and its mass, if that is far more than it should hold.
    pub jam: Option<(String, f64)>,
    /// How far a learner that learned nothing would be from the equilibrium.
    pub untrained_distance: Option<f64>,
}

/// One sentence, and the advice that goes with it.
pub(crate) fn explain(judgement: &Judgement, run: &Circumstances) -> (String, Vec<String>) {
    let (verdict, crowd, equilibrium) =
        (judgement.verdict, judgement.crowd, judgement.on_equilibrium());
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
    let headline = match (crowd.finding.verdict(), equilibrium.finding.verdict()) {
        (Verdict::Inconclusive, Verdict::Inconclusive) => {
            "This run cannot tell whether the learner's estimate agrees with the crowd or is at an equilibrium.".into()
        }
        (first, second) => {
            let link = if first == second { " and" } else { ", but" };
            format!("The learner's estimate {on_crowd}{link} {on_equilibrium}.")
        }
    };

    let mut advice = Vec::new();
    if verdict == Verdict::Fail {
        advice.extend(diagnose(judgement, run));
    } else if verdict == Verdict::Inconclusive {
        let shortfall = |check: &Check| check.noise / check.tolerance;
        let noisier = if shortfall(&crowd) > shortfall(&equilibrium) { crowd } else { equilibrium };
        advice.extend(
            [crowd, equilibrium].iter().filter_map(|check| remedy(check.finding, &noisier, run)),
        );
        advice.dedup();
    } else if run.untrained_distance.is_some_and(|gap| gap <= judgement.equilibrium.tolerance) {
        advice.push(
            "A learner that learned nothing would pass too, so this says little about learning. \
             A sharper policy (`policy.inverse_temperature`) makes a harder test."
                .into(),
        );
    }
    (headline, advice)
}

fn diagnose(judgement: &Judgement, run: &Circumstances) -> Vec<String> {
    let mut advice = Vec::new();
    let (crowd, equilibrium) = (judgement.crowd, judgement.on_equilibrium());
    if equilibrium.finding == Finding::Exploitable {
        advice.push(
            "The referee found no equilibrium, but a vehicle plainly gains by leaving this policy."
                .into(),
        );
    }
    if crowd.finding == Finding::Met {
        advice.push("Agreement with the crowd proves little: any policy's visits match a crowd that follows it.".into());
    }
    if let Some((state, mass)) = &run.jam {
        advice.push(format!(
            "The estimate has jammed, with {:.0}% of the vehicles in state {state}.",
            100.0 * mass
        ));
    }
    if let Some(vehicles) = run.live_crowd {
        advice.push(match run.everyone_learns {
            true => "Each learner is paid by what all the others do at that moment, and no averaging damps that. \
                     Lower `learner.step_size`, and raise `crowd.ticks` to `learner.steps`."
                .into(),
            false => format!(
                "The rewards come from {}, and a finite crowd has an equilibrium of its own. \
                 Raise `crowd.vehicles` to see whether that is the cause.",
                Counted(vehicles, "vehicle")
            ),
        });
    }
    let swings = run.last_swing > equilibrium.tolerance + 3.0 * equilibrium.noise;
    advice.push(match (swings, run.is_averaged) {
        (true, false) => format!(
            "The estimate still moves by {} in one iteration: each policy overreacts to the last estimate, so \
             the contraction that QMI assumes does not hold. Try `learner.stabiliser=Averaged`, or a lower \
             `policy.inverse_temperature`.",
            Figure(run.last_swing)
        ),
        (true, true) => "The estimate has not come to rest. Raise `learner.iterations`, or lower `policy.inverse_temperature`.".into(),
        (false, _) if equilibrium.finding == Finding::Met => {
            "The final policy leads the crowd elsewhere than the estimate, so the policy is still changing. \
             Raise `learner.steps`, or lower `learner.step_size`."
                .into()
        }
        (false, _) => "The estimate has come to rest in the wrong place. Q may be out of date for actions that \
                       are rarely tried. Raise `learner.iterations`, `learner.exploration` or `learner.step_size`, or \
                       lower `policy.inverse_temperature`."
            .into(),
    });
    advice
}

fn remedy(finding: Finding, noisiest: &Check, run: &Circumstances) -> Option<String> {
    // Noise falls as one over the root of the steps; a third of the tolerance leaves room to tell.
    let for_noise = (3.0 * noisiest.noise / noisiest.tolerance).powi(2).max(4.0);
    let steps = |factor: f64| {
        let wanted = run.steps as f64 * factor;
        let unit = 10f64.powf(wanted.log10().floor());
        format!("Raise `learner.steps` to about {}.", (wanted / unit).ceil() * unit)
    };
    Some(match finding {
        Finding::TooFewSamples => format!(
            "The learner has had {} samples per state-action pair, too few to judge it. {}",
            Figure(run.samples_per_pair),
            steps(for_noise.max(FEWEST_SAMPLES_PER_PAIR / run.samples_per_pair))
        ),
        Finding::TooNoisy if run.census_is_noisier => "The crowd's census is too noisy to tell. Raise `crowd.vehicles`.".into(),
        Finding::TooNoisy => format!(
            "Sampling noise alone gives a distance of {}, against a tolerance of {}. {}",
            Figure(noisiest.noise),
            Figure(noisiest.tolerance),
            steps(for_noise)
        ),
        Finding::TooFewIterations => format!(
            "The estimate starts at random and needs at least {FEWEST_ITERATIONS} iterations to be judged. Raise `learner.iterations`."
        ),
        Finding::Unsettled => {
            "The crowd had not settled when its ticks ran out. Raise `crowd.settling_ticks`, or `crowd.vehicles` if there are few.".into()
        }
        Finding::NoReference => {
            "The referee found no equilibrium to compare with. A lower `policy.inverse_temperature` is easier to solve.".into()
        }
        Finding::RoughReference => {
            "The referee works on cells, and here that is too rough a picture of the continuous ring. Raise `game.cells`.".into()
        }
        Finding::Met | Finding::Missed | Finding::Exploitable => return None,
    })
}
