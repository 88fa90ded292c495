//! The two checks, and the verdict that follows from them.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::exact::distance;

/// Whether the learner found the equilibrium of its crowd.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// The estimate agrees with the crowd and is at an equilibrium.
    Pass,
    /// A check was missed by more than noise can explain.
    Fail,
    /// The run was too small to tell, or there was nothing to compare it with.
    Inconclusive,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Inconclusive => "inconclusive",
        })
    }
}

/// What one check found, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Finding {
    /// Within the tolerance, which is itself above the noise.
    Met,
    /// Beyond the tolerance by more than three times the noise.
    Missed,
    /// No equilibrium was found, but the policy is plainly not one.
    Exploitable,
    /// Noise alone would exceed the tolerance, or could explain the miss.
    TooNoisy,
    /// The learner has hardly seen the game.
    TooFewSamples,
    /// The estimate has had too few outer iterations to leave its random start.
    TooFewIterations,
    /// The crowd was still moving when its ticks ran out.
    Unsettled,
    /// The referee found no equilibrium to compare with.
    NoReference,
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Met => "met",
            Self::Missed => "missed",
            Self::Exploitable => "plainly exploitable",
            Self::TooNoisy => "too noisy to tell",
            Self::TooFewSamples => "too few samples",
            Self::TooFewIterations => "too few iterations",
            Self::Unsettled => "crowd not settled",
            Self::NoReference => "no equilibrium found",
        })
    }
}

impl Finding {
    /// The verdict if this were the only check.
    pub fn verdict(self) -> Verdict {
        match self {
            Self::Met => Verdict::Pass,
            Self::Missed | Self::Exploitable => Verdict::Fail,
            _ => Verdict::Inconclusive,
        }
    }
}

/// One of the two checks behind a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Check {
    /// The distance from the estimate, if there was anything to compare it with.
    pub value: Option<f64>,
    /// The largest distance that passes.
    pub tolerance: f64,
    /// The distance that sampling noise alone would give.
    pub noise: f64,
    /// What follows from them.
    pub finding: Finding,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerances {
    pub crowd: f64,
    pub equilibrium: f64,
}

/// Everything that the verdict rests on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence<'a> {
    pub estimate: &'a [f64],
    pub crowd: &'a [f64],
    pub crowd_is_settled: bool,
    /// Of the estimate and the census together, under the final policy.
    pub crowd_noise: f64,
    pub equilibrium: Option<&'a [f64]>,
    /// Of the estimate of a learner that does follow the equilibrium.
    pub equilibrium_noise: f64,
    pub plainly_exploitable: bool,
    pub samples_per_pair: f64,
    pub iterations: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Judgement {
    pub verdict: Verdict,
    pub crowd: Check,
    pub equilibrium: Check,
}

pub(super) const FEWEST_SAMPLES_PER_PAIR: f64 = 20.0;
pub(super) const FEWEST_ITERATIONS: u64 = 4;

pub(crate) fn judge(evidence: &Evidence<'_>, tolerances: Tolerances) -> Judgement {
    let check = |other: Option<&[f64]>, tolerance: f64, noise: f64, comparable: bool| {
        let value = other.map(|other| distance(evidence.estimate, other));
        let finding = match value {
            _ if evidence.samples_per_pair < FEWEST_SAMPLES_PER_PAIR => Finding::TooFewSamples,
            _ if !comparable => Finding::Unsettled,
            None if evidence.plainly_exploitable => Finding::Exploitable,
            None => Finding::NoReference,
            Some(value) if value <= tolerance && noise <= tolerance => Finding::Met,
            Some(value) if value > tolerance + 3.0 * noise => Finding::Missed,
            Some(_) => Finding::TooNoisy,
        };
        let too_early =
            finding.verdict() == Verdict::Fail && evidence.iterations < FEWEST_ITERATIONS;
        Check {
            value,
            tolerance,
            noise,
            finding: if too_early { Finding::TooFewIterations } else { finding },
        }
    };
    let crowd = check(
        Some(evidence.crowd),
        tolerances.crowd,
        evidence.crowd_noise,
        evidence.crowd_is_settled,
    );
    let equilibrium =
        check(evidence.equilibrium, tolerances.equilibrium, evidence.equilibrium_noise, true);
    let verdict = match (crowd.finding.verdict(), equilibrium.finding.verdict()) {
        (Verdict::Pass, Verdict::Pass) => Verdict::Pass,
        (Verdict::Fail, _) | (_, Verdict::Fail) => Verdict::Fail,
        _ => Verdict::Inconclusive,
    };
    Judgement { verdict, crowd, equilibrium }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GOOD: Evidence<'_> = Evidence {
        estimate: &[0.5, 0.5],
        crowd: &[0.51, 0.49],
        crowd_is_settled: true,
        crowd_noise: 0.005,
        equilibrium: Some(&[0.49, 0.51]),
        equilibrium_noise: 0.005,
        plainly_exploitable: false,
        samples_per_pair: 1e3,
        iterations: 30,
    };

    #[test]
    fn only_two_clear_checks_pass_and_only_a_clear_miss_fails() {
        use Verdict::{Fail, Inconclusive, Pass};
        let (near, far) = (&[0.53, 0.47][..], &[0.6, 0.4][..]);
        let cases = [
            (GOOD, Pass),
            (Evidence { crowd: far, ..GOOD }, Fail),
            (Evidence { equilibrium: Some(far), ..GOOD }, Fail),
            (Evidence { equilibrium: Some(far), crowd_is_settled: false, ..GOOD }, Fail),
            (Evidence { equilibrium: None, plainly_exploitable: true, ..GOOD }, Fail),
            (Evidence { equilibrium: None, ..GOOD }, Inconclusive),
            (Evidence { equilibrium: Some(near), ..GOOD }, Inconclusive),
            (Evidence { equilibrium: Some(far), iterations: 2, ..GOOD }, Inconclusive),
            (Evidence { crowd: far, crowd_is_settled: false, ..GOOD }, Inconclusive),
            (Evidence { crowd_noise: 0.03, ..GOOD }, Inconclusive),
            (Evidence { equilibrium_noise: 0.03, ..GOOD }, Inconclusive),
            (Evidence { samples_per_pair: 3.0, ..GOOD }, Inconclusive),
            (Evidence { estimate: &[f64::NAN, 0.5], ..GOOD }, Inconclusive),
        ];
        for (evidence, expected) in cases {
            let judgement = judge(&evidence, Tolerances { crowd: 0.02, equilibrium: 0.02 });
            assert_eq!(judgement.verdict, expected, "{evidence:?}");
        }
    }
}
