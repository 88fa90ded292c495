//! What the referee reports. The names of serialised fields are those of the run folder.

use serde::{Deserialize, Serialize};

use super::{FlowSummary, LinkRow, Replay};
use crate::check::{Check, Verdict};
use crate::exact::Assumptions;
use crate::figure::{Counted, Figure, Maybe};
use crate::learn::Stabiliser;
use crate::statistics::Interval;
use crate::world::{Feedback, TripSummary};

/// All that a finished world leaves behind.
#[derive(Clone, Debug)]
pub(crate) struct Results {
    pub findings: Findings,
    /// These four are by state.
    pub estimate: Vec<f64>,
    pub crowd: Vec<f64>,
    pub induced: Vec<f64>,
    pub equilibrium: Option<Vec<f64>>,
    /// These two are by pair.
    pub policy: Vec<f64>,
    pub q: Vec<f64>,
    pub history: Vec<HistoryRow>,
    /// Empty for a lone learner.
    pub group_history: Vec<GroupRow>,
    /// Empty unless the game is Traffic.
    pub links: Vec<LinkRow>,
    pub replay: Replay,
}

/// A figure is `None` where the referee has nothing to compare with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Findings {
    pub verdict: Verdict,
    pub headline: String,
    pub advice: Vec<String>,
    pub estimate_vs_crowd: f64,
    pub estimate_vs_equilibrium: Option<f64>,
    pub mse: Option<f64>,
    pub exploitability: Option<f64>,
    pub q_gap: Option<f64>,
    pub estimate_vs_induced: f64,
    pub crowd_vs_equilibrium: Option<f64>,
    /// From the last tick's census to the final policy's own population.
    pub snapshot_vs_induced: f64,
    /// Whether the final policy leads to one population from every start.
    pub induced_is_unique: bool,
    pub checks: Checks,
    pub equilibrium: Reference,
    pub untrained: Untrained,
    pub iterations: u64,
    pub steps: u64,
    pub vehicles: u64,
    pub settling: SettlingSummary,
    pub trips: Trips,
    /// The first is the one that the verdict is about.
    pub groups: Vec<GroupSummary>,
    /// What one vehicle gains by deviating in the live crowd, if that was measured.
    pub deviation_gain: Option<Interval>,
    /// Of the learner's flows, for Traffic.
    pub traffic: Option<FlowSummary>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Checks {
    pub crowd: Check,
    pub equilibrium: Check,
    /// Traffic only: the share of all travel cost that the best routes would save.
    pub relative_gap: Option<Check>,
}

impl Checks {
    pub fn all(&self) -> Vec<(&'static str, Check)> {
        let gap = self.relative_gap.map(|check| ("relative gap", check));
        [("estimate vs crowd", self.crowd), ("estimate vs equilibrium", self.equilibrium)]
            .into_iter()
            .chain(gap)
            .collect()
    }
}

/// The equilibrium that the estimate was compared with.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reference {
    pub converged: bool,
    pub residual: Option<f64>,
    pub exploitability: Option<f64>,
    pub assumptions: Option<Assumptions>,
}

/// A learner that learned nothing, and so acts at random.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Untrained {
    pub estimate_vs_equilibrium: Option<f64>,
    pub exploitability: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SettlingSummary {
    pub settled: bool,
    pub ticks: u64,
    /// The census is the mean of so many last ticks.
    pub averaged_ticks: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Trips {
    pub learner: Option<TripSummary>,
    pub crowd: Option<TripSummary>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GroupSummary {
    pub name: String,
    pub method: String,
    pub stabiliser: Stabiliser,
    pub feedback: Feedback,
    pub count: u64,
    pub sharing: String,
    pub numbers_communicated: u64,
    /// Of the group's mean estimate, against the equilibrium of its own method.
    pub estimate_vs_equilibrium: Option<f64>,
    pub mse: Option<f64>,
    pub exploitability: Option<f64>,
    /// The mean of its learners' own MSEs: what one learner has, if it cannot ask the others.
    pub learner_mse: Option<f64>,
    /// The mean distance from a learner's estimate to the group's.
    pub spread: f64,
    /// The least, lower quartile, median, upper quartile and most of its learners' own distances
    /// to the equilibrium.
    pub learner_distances: Option<[f64; 5]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct HistoryRow {
    /// Counted from 1.
    pub iteration: u64,
    /// Each learner's steps so far.
    pub samples: u64,
    /// `None` for a greedy policy.
    pub inverse_temperature: Option<f64>,
    pub exploration: f64,
    pub mse: Option<f64>,
    pub estimate_vs_equilibrium: Option<f64>,
    /// Against the census of one tick, which is noisier than the verdict's.
    pub estimate_vs_crowd: f64,
    pub crowd_vs_equilibrium: Option<f64>,
    /// These two are left out of some rows where solving is costly.
    pub exploitability: Option<f64>,
    pub q_gap: Option<f64>,
    /// What sampling noise alone would give for `estimate_vs_equilibrium` and for `mse`.
    pub noise: f64,
    pub mse_noise: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GroupRow {
    #[serde(with = "crate::cell")]
    pub group: String,
    pub iteration: u64,
    pub samples: u64,
    pub mse: Option<f64>,
    pub estimate_vs_equilibrium: Option<f64>,
    pub spread: f64,
}

impl Findings {
    /// The figures that stand beside the checks, each with a label, in words.
    pub fn figures(&self) -> Vec<(&'static str, String)> {
        let [own, at_equilibrium, untrained] =
            [self.exploitability, self.equilibrium.exploitability, self.untrained.exploitability]
                .map(Maybe);
        let mut figures = vec![
            ("MSE", Maybe(self.mse).to_string()),
            (
                "exploitability",
                format!("{own} (the equilibrium's own {at_equilibrium}, untrained {untrained})"),
            ),
        ];
        figures.extend(self.traffic.iter().flat_map(FlowSummary::figures));
        if let Some(gain) = self.deviation_gain {
            let [mean, low, high] = [gain.mean, gain.low, gain.high].map(Figure);
            figures.push((
                "deviation gain",
                format!(
                    "{mean} among {} (95% interval {low} to {high})",
                    Counted(self.vehicles, "vehicle")
                ),
            ));
        }
        let [learner, crowd] = [&self.trips.learner, &self.trips.crowd]
            .map(|trips| trips.as_ref().map(|trips| trips.mean));
        if learner.is_some() || crowd.is_some() {
            figures.push((
                "mean trip",
                format!("{} ticks for the learner, {} for the crowd", Maybe(learner), Maybe(crowd)),
            ));
        }
        let (vehicles, SettlingSummary { settled, ticks, .. }) =
            (Counted(self.vehicles, "vehicle"), self.settling);
        let state = if settled { "settled" } else { "still not settled" };
        figures.push((
            "budget",
            format!("{} of {}", Counted(self.iterations, "iteration"), Counted(self.steps, "step")),
        ));
        figures
            .push(("crowd", format!("{vehicles}, {state} after {}", Counted(ticks, "more tick"))));
        if !self.induced_is_unique {
            figures.push((
                "not unique",
                "the final policy has several stationary populations; the crowd's own is used"
                    .into(),
            ));
        }
        figures
    }
}
