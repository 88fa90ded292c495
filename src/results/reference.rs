//! The equilibrium behind a verdict, and how a policy compares with it.

use serde::{Deserialize, Serialize};

use super::assumptions::Assumptions;
use crate::basics::figure::{Figure, Maybe};

/// The equilibrium that the estimate was compared with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reference {
    /// Whether the referee found one.
    pub converged: bool,
    /// How far its best attempt is from one.
    pub residual: Option<f64>,
    /// Its own, which is positive for a soft policy.
    pub exploitability: Option<f64>,
    /// Those of the convergence theorem.
    pub assumptions: Option<Assumptions>,
    /// How many other equilibria were found; there may be more. `None` if none were looked for.
    #[serde(default)]
    pub others_found: Option<u32>,
    /// Whether the policy is the softmax that the game gets when it is given none.
    #[serde(default)]
    pub softness_is_default: bool,
    /// If so, the distance to the Nash equilibrium that it turns into as the policy is sharpened.
    #[serde(default)]
    pub distance_to_nash: Option<f64>,
    /// With live feedback, the distance to the equilibrium of a crowd of this very size.
    #[serde(default)]
    pub distance_to_finite_crowd: Option<f64>,
}

/// A policy against the nearest equilibrium's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PolicySummary {
    /// The share of decisions that go to a clearly worse action, beyond the equilibrium's own share.
    pub wrong_decisions: f64,
    /// The mean loss of a decision beyond the equilibrium's own, over the size of a usual choice.
    pub excess_regret: f64,
    /// What it loses beyond the equilibrium's own policy, as a share of what is at stake.
    #[serde(default)]
    pub lost_share: Option<f64>,
    /// From the policy's own population to the equilibrium.
    pub induced_vs_equilibrium: f64,
}

impl PolicySummary {
    /// Routes are judged only by the distance of the flows that they make.
    pub(crate) fn of_flows(induced_vs_equilibrium: f64) -> Self {
        Self { wrong_decisions: 0.0, excess_regret: 0.0, lost_share: None, induced_vs_equilibrium }
    }

    pub(crate) const MOST_WRONG_DECISIONS: f64 = 0.07;
    pub(crate) const MOST_EXCESS_REGRET: f64 = 0.25;
    /// Up to this, the other two are forgiven.
    pub(crate) const NEGLIGIBLE_SHARE: f64 = 0.01;

    pub(crate) fn figure(&self) -> (&'static str, String) {
        let [wrong, regret, population] =
            [self.wrong_decisions, self.excess_regret, self.induced_vs_equilibrium].map(Figure);
        let (most_wrong, most_regret) = (Self::MOST_WRONG_DECISIONS, Self::MOST_EXCESS_REGRET);
        (
            "policy",
            format!(
                "wrong decisions {wrong} of {most_wrong}, excess regret {regret} of {most_regret}, own population off by {population}"
            ),
        )
    }
}

impl Reference {
    /// What a reader must know of this equilibrium, each with a label.
    pub(crate) fn figures(&self) -> impl Iterator<Item = (&'static str, String)> {
        let others = self.others_found.filter(|others| *others > 0).map(|others| {
            (
                "equilibria",
                format!("the game has several, at least {}; this is one of them", others + 1),
            )
        });
        let softness = (self.softness_is_default && self.converged).then(|| {
            (
                "softness",
                match self.distance_to_nash {
                    None => {
                        "the default; the referee has no Nash equilibrium to compare with".into()
                    }
                    distance => format!(
                        "the default, which puts this equilibrium {} from the Nash equilibrium",
                        Maybe(distance)
                    ),
                },
            )
        });
        let finite = self.distance_to_finite_crowd.map(|distance| {
            (
                "finite crowd",
                format!(
                    "a crowd of this size has its own equilibrium, {} from the mean field's",
                    Figure(distance)
                ),
            )
        });
        [others, softness, finite].into_iter().flatten()
    }
}

/// For a policy that has not been shown to have one stationary population, of which `found` were found.
pub(crate) fn not_unique(found: u32) -> (&'static str, String) {
    match found {
        0 | 1 => {
            ("uniqueness", "not shown: the policy may keep other populations in place too".into())
        }
        _ => (
            "not unique",
            format!(
                "the policy keeps at least {found} populations in place; the crowd's own is used"
            ),
        ),
    }
}
