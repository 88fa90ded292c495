//! From what a check read to what it finds.

use crate::results::{Check, Finding};

pub(super) const FEWEST_SAMPLES_PER_PAIR: f64 = 20.0;
pub(super) const FEWEST_ITERATIONS: u64 = 4;

/// What one check reads from a run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    /// `None` if there was nothing to measure against.
    pub value: Option<f64>,
    pub tolerance: f64,
    /// What sampling alone would give.
    pub noise: f64,
    /// Why the value decides nothing, if that is so.
    pub obstacle: Option<Finding>,
    /// How far off the referee's own reference may be.
    pub reference_error: f64,
}

impl Reading {
    pub const fn new(value: Option<f64>, tolerance: f64, noise: f64) -> Self {
        Self { value, tolerance, noise, obstacle: None, reference_error: 0.0 }
    }
}

/// What bears on every check of a run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CheckContext {
    pub plainly_exploitable: bool,
    pub samples_per_pair: f64,
    pub iterations: u64,
}

impl CheckContext {
    /// A policy that is handed over has no budget to fall short of.
    pub fn of_given_policy(plainly_exploitable: bool) -> Self {
        Self { plainly_exploitable, samples_per_pair: f64::INFINITY, iterations: u64::MAX }
    }

    pub fn decide(self, reading: Reading) -> Check {
        let Reading { value, tolerance, noise, obstacle, reference_error } = reading;
        let finding = match (obstacle, value) {
            _ if self.samples_per_pair < FEWEST_SAMPLES_PER_PAIR => Finding::TooFewSamples,
            (Some(obstacle), _) => obstacle,
            (_, None) if self.plainly_exploitable => Finding::Exploitable,
            (_, None) => Finding::NoReference,
            (_, Some(value)) if value <= tolerance && noise <= tolerance => Finding::Met,
            (_, Some(value)) if value > tolerance + 3.0 * noise => Finding::Missed,
            (_, Some(_)) => Finding::TooNoisy,
        };
        // Vehicles react to that error, which may move the true equilibrium as far again.
        let is_rough = reference_error > noise
            && value.is_some_and(|value| value <= tolerance + 3.0 * noise + 2.0 * reference_error);
        let finding = match finding {
            Finding::Missed | Finding::Exploitable if self.iterations < FEWEST_ITERATIONS => {
                Finding::TooFewIterations
            }
            Finding::Missed | Finding::TooNoisy if is_rough => Finding::RoughReference,
            other => other,
        };
        Check { value, tolerance, noise, finding }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::{Checks, Verdict};

    #[test]
    fn only_clear_checks_pass_and_only_a_clear_miss_fails() {
        use Verdict::{Fail, Inconclusive, Pass};
        let at = |value| Reading::new(Some(value), 0.02, 0.005);
        let (good, near, far) = (at(0.01), at(0.03), at(0.1));
        let missing = Reading { value: None, ..far };
        let unsettled = Reading { obstacle: Some(Finding::Unsettled), ..far };
        let usual =
            CheckContext { plainly_exploitable: false, samples_per_pair: 1e3, iterations: 30 };
        let cases = [
            (usual, [good, good], Pass),
            (usual, [far, good], Fail),
            (usual, [good, far], Fail),
            (usual, [unsettled, far], Fail),
            (CheckContext { plainly_exploitable: true, ..usual }, [good, missing], Fail),
            (usual, [good, missing], Inconclusive),
            (usual, [good, near], Inconclusive),
            (usual, [good, Reading { reference_error: 0.05, ..far }], Inconclusive),
            (usual, [good, Reading { reference_error: 0.01, ..far }], Fail),
            (CheckContext { iterations: 2, ..usual }, [good, far], Inconclusive),
            (usual, [unsettled, good], Inconclusive),
            (usual, [Reading { noise: 0.03, ..good }, good], Inconclusive),
            (CheckContext { samples_per_pair: 3.0, ..usual }, [good, good], Inconclusive),
            (usual, [at(f64::NAN), good], Inconclusive),
        ];
        for (standing, readings, expected) in cases {
            let checks = Checks::new(readings.map(|reading| ("any", standing.decide(reading))));
            assert_eq!(checks.verdict(), expected, "{standing:?} {readings:?}");
        }
    }
}
