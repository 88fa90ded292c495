//! The verdict on a policy that was handed over.

use std::fmt;

use serde::Serialize;

use super::checks::{Check, Verdict};
use super::findings::Untrained;
use super::flows::{ClassSummary, FlowSummary, Flows};
use super::reference::{PolicySummary, Reference, not_unique};
use super::scores::{self, PopulationSummary};
use super::terminal::write_advice;
use crate::basics::figure::{Figure, Maybe};
use crate::basics::statistics::Interval;
use crate::game::Layers;

/// What [`judge`](crate::judge) finds. The names are those of its `summary.json`, and `Display`
/// gives the short summary.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ruling {
    /// The scenario's name.
    pub name: String,
    /// That of the policy check.
    pub verdict: Verdict,
    /// The verdict in a sentence.
    pub headline: String,
    /// Why it failed, where that is known, and what to try.
    pub advice: Vec<String>,
    /// What the best deviation gains against the policy's own population.
    pub exploitability: Option<f64>,
    /// That, as a share of `at_stake`.
    pub exploitability_share: Option<f64>,
    /// What a vehicle would lose by choosing at random among the actions that are not ruinous. For
    /// Traffic, the cost of a mean trip.
    pub at_stake: Option<f64>,
    /// The value of following the policy, among its own population.
    pub mean_return: Option<f64>,
    /// Empty unless the game has several.
    pub populations: Vec<PopulationSummary>,
    /// What one vehicle gains by deviating in a real crowd, if `check.deviation` is set.
    pub deviation_gain: Option<Interval>,
    /// The size of that crowd.
    pub vehicles: u64,
    /// What the verdict rests on.
    pub checks: PolicyChecks,
    /// The parts of that check.
    pub policy: Option<PolicySummary>,
    /// Whether the policy has been shown to lead to one population from every start.
    pub induced_is_unique: bool,
    /// How many populations it was found to keep in place. There may be more.
    pub induced_found: u32,
    /// What it was compared with.
    pub equilibrium: Reference,
    /// The figures of a policy that acts at random.
    pub untrained: Untrained,
    /// For routes among queues: the figures of their day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub traffic: Option<FlowSummary>,
    /// Its classes, if it has any.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<ClassSummary>,
    /// The same, with its tables.
    #[serde(skip)]
    pub flows: Option<Flows>,
    /// How the input was taken.
    pub notes: Vec<String>,
    /// Where the policy leads a crowd from the game's start, by state. It is empty for routes that
    /// trap vehicles, and for a network with too many states for a table.
    #[serde(skip)]
    pub induced: Vec<f64>,
    /// The nearest equilibrium's population, if one was found.
    #[serde(skip)]
    pub equilibrium_population: Option<Vec<f64>>,
    #[serde(skip)]
    pub(crate) state_names: Vec<String>,
    #[serde(skip)]
    pub(crate) layers: Option<Layers>,
}

impl Ruling {
    pub(crate) fn headline_of(verdict: Verdict) -> &'static str {
        match verdict {
            Verdict::Pass => "This policy is an equilibrium's.",
            Verdict::Fail => "This policy is not an equilibrium's.",
            Verdict::Inconclusive => {
                "The referee found no equilibrium to compare this policy with."
            }
        }
    }
}

/// The checks that need no learner and no crowd.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PolicyChecks {
    /// The same check as a run's `policy`.
    pub policy: Check,
}

impl fmt::Display for Ruling {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}: {}\n{}\n", self.name, self.verdict, self.headline)?;
        let Check { value, tolerance, finding, .. } = self.checks.policy;
        if let Some(traffic) = self.traffic {
            let (gap, tolerance) = (Maybe(value), Figure(tolerance));
            writeln!(
                out,
                "  {:<16}{gap} against a tolerance of {tolerance}: {finding}",
                "relative gap"
            )?;
            traffic
                .figures()
                .into_iter()
                .chain(self.classes.iter().map(ClassSummary::figure))
                .try_for_each(|(label, text)| writeln!(out, "  {label:<16}{text}"))?;
            return write_advice(out, &self.advice);
        }
        let [own, at_equilibrium, untrained] =
            [self.exploitability, self.equilibrium.exploitability, self.untrained.exploitability]
                .map(Maybe);
        let mut figures = vec![
            (
                "policy check",
                format!("{} against a tolerance of {}: {finding}", Maybe(value), Figure(tolerance)),
            ),
            (
                "exploitability",
                format!("{own} (the equilibrium's own {at_equilibrium}, untrained {untrained})"),
            ),
        ];
        figures.extend(scores::share_of_stake(self.exploitability_share, self.at_stake));
        figures.extend(self.policy.iter().map(PolicySummary::figure));
        figures.extend(scores::figures(
            self.mean_return,
            self.deviation_gain,
            self.vehicles,
            &self.populations,
        ));
        figures.extend((!self.induced_is_unique).then(|| not_unique(self.induced_found)));
        figures.extend(self.equilibrium.figures());
        figures.iter().try_for_each(|(label, text)| writeln!(out, "  {label:<16}{text}"))?;
        write_advice(out, &self.advice)
    }
}
