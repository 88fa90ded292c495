//! The verdict, and the checks behind it.

use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Whether the learner found the equilibrium of its crowd.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// The estimate agrees with the crowd, and it and the policy are at an equilibrium.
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
    /// What was measured, if there was anything to compare with: mostly a distance.
    pub value: Option<f64>,
    /// The largest distance that passes.
    pub tolerance: f64,
    /// The distance that sampling noise alone would give.
    pub noise: f64,
    /// What follows from them.
    pub finding: Finding,
}

impl Check {
    /// Grows from a pass to a fail.
    pub(crate) fn severity(&self) -> u8 {
        match self.finding.verdict() {
            Verdict::Pass => 0,
            Verdict::Inconclusive => 1,
            Verdict::Fail => 2,
        }
    }
}

/// Every check of a run, by its name in `summary.json`.
#[derive(Clone, Debug, PartialEq)]
pub struct Checks(Vec<(String, Check)>);

impl Checks {
    pub(crate) const CENSUS: &str = "census";
    pub(crate) const NASH_GAP: &str = "nash_gap";
    pub(crate) const CROWD: &str = "crowd";
    pub(crate) const EQUILIBRIUM: &str = "equilibrium";
    pub(crate) const POLICY: &str = "policy";
    pub(crate) const RELATIVE_GAP: &str = "relative_gap";

    /// They include the crowd's and the equilibrium's.
    pub(crate) fn new(checks: impl IntoIterator<Item = (&'static str, Check)>) -> Self {
        Self(checks.into_iter().map(|(name, check)| (name.to_owned(), check)).collect())
    }

    /// The check with this name, such as `crowd`, `equilibrium`, `policy`, `relative_gap`, `census` or
    /// `nash_gap`.
    pub fn get(&self, name: &str) -> Option<Check> {
        self.iter().find_map(|(own, check)| (own == name).then_some(check))
    }

    /// Each check with its name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Check)> {
        self.0.iter().map(|(name, check)| (name.as_str(), *check))
    }

    /// The distance from the estimate to the crowd's settled census.
    pub fn crowd(&self) -> Check {
        self.get(Self::CROWD).expect("every run has this check")
    }

    /// The distance from the estimate to the equilibrium. With queues, whose equilibrium need not have
    /// unique flows, it is the check `relative_gap`.
    pub fn equilibrium(&self) -> Check {
        self.of_equilibrium().expect("every run has this check")
    }

    fn of_equilibrium(&self) -> Option<Check> {
        self.get(Self::EQUILIBRIUM).or(self.get(Self::RELATIVE_GAP))
    }

    /// That of the worst check.
    pub(crate) fn verdict(&self) -> Verdict {
        let worst = self.iter().map(|(_, check)| check).max_by_key(Check::severity);
        worst.map_or(Verdict::Inconclusive, |check| check.finding.verdict())
    }

    /// Each check with a label for people.
    pub(crate) fn labelled(&self) -> impl Iterator<Item = (String, Check)> {
        self.iter().map(|(name, check)| match name {
            Self::CROWD | Self::EQUILIBRIUM => (format!("estimate vs {name}"), check),
            Self::CENSUS => ("census vs equilibrium".into(), check),
            Self::NASH_GAP => ("Nash gap".into(), check),
            _ => (name.replace('_', " "), check),
        })
    }
}

impl Serialize for Checks {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        // Scripts find this name in every summary.
        let no_gap = self.get(Self::RELATIVE_GAP).is_none().then_some((Self::RELATIVE_GAP, None));
        out.collect_map(self.iter().map(|(name, check)| (name, Some(check))).chain(no_gap))
    }
}

impl<'de> Deserialize<'de> for Checks {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_map(ChecksInOrder)
    }
}

struct ChecksInOrder;

impl<'de> Visitor<'de> for ChecksInOrder {
    type Value = Checks;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("checks by name")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Checks, A::Error> {
        let mut checks = Checks(Vec::new());
        while let Some((name, check)) = map.next_entry::<String, Option<Check>>()? {
            checks.0.extend(check.map(|check| (name, check)));
        }
        match (checks.get(Checks::CROWD), checks.of_equilibrium()) {
            (None, _) => Err(serde::de::Error::missing_field(Checks::CROWD)),
            (_, None) => Err(serde::de::Error::missing_field(Checks::EQUILIBRIUM)),
            _ => Ok(checks),
        }
    }
}
