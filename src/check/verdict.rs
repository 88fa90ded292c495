//! The checks, and the verdict that follows from them.

use std::fmt;

use serde::{Deserialize, Serialize};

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
    /// The referee only approximates this game, and its own error could explain the miss.
    RoughReference,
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
            Self::RoughReference => "referee too rough",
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

/// One of the checks behind a verdict.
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
    pub relative_gap: f64,
}

/// A distance, if there was anything to measure it to, and what noise alone would give.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    pub value: Option<f64>,
    pub noise: f64,
}

/// Everything that the verdict rests on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence {
    /// Its noise is that of the estimate and the census together, under the final policy.
    pub crowd: Reading,
    pub crowd_is_settled: bool,
    /// The noise of these two is that of a learner that does follow the equilibrium.
    pub equilibrium: Reading,
    pub relative_gap: Option<Reading>,
    /// Where the referee only approximates the game: how far its equilibrium's policy really leads
    /// from that equilibrium.
    pub referee_error: f64,
    pub plainly_exploitable: bool,
    pub samples_per_pair: f64,
    pub iterations: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Judgement {
    pub verdict: Verdict,
    pub crowd: Check,
    pub equilibrium: Check,
    pub relative_gap: Option<Check>,
}

impl Judgement {
    /// The worse of the checks on being at an equilibrium.
    pub(super) fn on_equilibrium(&self) -> Check {
        self.relative_gap
            .filter(|gap| severity(gap) > severity(&self.equilibrium))
            .unwrap_or(self.equilibrium)
    }
}

fn severity(check: &Check) -> u8 {
    match check.finding.verdict() {
        Verdict::Pass => 0,
        Verdict::Inconclusive => 1,
        Verdict::Fail => 2,
    }
}

pub(super) const FEWEST_SAMPLES_PER_PAIR: f64 = 20.0;
pub(super) const FEWEST_ITERATIONS: u64 = 4;

pub(crate) fn judge(evidence: &Evidence, tolerances: Tolerances) -> Judgement {
    let check = |Reading { value, noise }, tolerance: f64, comparable: bool| {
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
    let crowd = check(evidence.crowd, tolerances.crowd, evidence.crowd_is_settled);
    let mut equilibrium = check(evidence.equilibrium, tolerances.equilibrium, true);
    let Check { value, tolerance, noise, finding } = equilibrium;
    // Vehicles react to that error, which may move the true equilibrium as far again.
    if matches!(finding, Finding::Missed | Finding::TooNoisy)
        && evidence.referee_error > noise
        && value
            .is_some_and(|value| value <= tolerance + 3.0 * noise + 2.0 * evidence.referee_error)
    {
        equilibrium.finding = Finding::RoughReference;
    }
    let relative_gap = evidence.relative_gap.map(|gap| check(gap, tolerances.relative_gap, true));
    let worst = [equilibrium]
        .into_iter()
        .chain(relative_gap)
        .fold(crowd, |a, b| std::cmp::max_by_key(a, b, severity));
    Judgement { verdict: worst.finding.verdict(), crowd, equilibrium, relative_gap }
}

#[cfg(test)]
mod tests {
    use super::*;

    const fn at(value: f64) -> Reading {
        Reading { value: Some(value), noise: 0.005 }
    }

    const GOOD: Evidence = Evidence {
        crowd: at(0.01),
        crowd_is_settled: true,
        equilibrium: at(0.01),
        relative_gap: None,
        referee_error: 0.0,
        plainly_exploitable: false,
        samples_per_pair: 1e3,
        iterations: 30,
    };

    #[test]
    fn only_clear_checks_pass_and_only_a_clear_miss_fails() {
        use Verdict::{Fail, Inconclusive, Pass};
        let (near, far) = (at(0.03), at(0.1));
        let (missing, noisy) =
            (Reading { value: None, ..far }, Reading { noise: 0.03, ..at(0.01) });
        let cases = [
            (GOOD, Pass),
            (Evidence { crowd: far, ..GOOD }, Fail),
            (Evidence { equilibrium: far, ..GOOD }, Fail),
            (Evidence { relative_gap: Some(far), ..GOOD }, Fail),
            (Evidence { equilibrium: far, crowd_is_settled: false, ..GOOD }, Fail),
            (Evidence { equilibrium: missing, plainly_exploitable: true, ..GOOD }, Fail),
            (Evidence { equilibrium: missing, ..GOOD }, Inconclusive),
            (Evidence { equilibrium: near, ..GOOD }, Inconclusive),
            (Evidence { equilibrium: far, referee_error: 0.05, ..GOOD }, Inconclusive),
            (Evidence { equilibrium: far, referee_error: 0.01, ..GOOD }, Fail),
            (Evidence { equilibrium: far, iterations: 2, ..GOOD }, Inconclusive),
            (Evidence { crowd: far, crowd_is_settled: false, ..GOOD }, Inconclusive),
            (Evidence { crowd: noisy, ..GOOD }, Inconclusive),
            (Evidence { equilibrium: noisy, ..GOOD }, Inconclusive),
            (Evidence { samples_per_pair: 3.0, ..GOOD }, Inconclusive),
            (Evidence { crowd: at(f64::NAN), ..GOOD }, Inconclusive),
        ];
        for (evidence, expected) in cases {
            let judgement =
                judge(&evidence, Tolerances { crowd: 0.02, equilibrium: 0.02, relative_gap: 0.02 });
            assert_eq!(judgement.verdict, expected, "{evidence:?}");
        }
    }
}
