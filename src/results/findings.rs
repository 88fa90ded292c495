//! What the referee reports. The names of serialised fields are those of the run folder.

use serde::{Deserialize, Serialize};

use super::checks::{Checks, Verdict};
use super::flows::{ClassSummary, FlowSummary};
use super::queues::QueueSummary;
use super::reference::{PolicySummary, Reference, not_unique};
use super::scores::{self, PopulationSummary};
use super::settings::{Feedback, Stabiliser};
use crate::basics::figure::{Counted, Maybe};
use crate::basics::statistics::Interval;

/// The figures of `summary.json`. One is `None` where the referee has nothing to compare with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Findings {
    /// That of the worst check.
    pub verdict: Verdict,
    /// The verdict in a sentence.
    pub headline: String,
    /// Its likely causes, and what to try.
    pub advice: Vec<String>,
    /// The settings that the advice ends with, each as `path=value`. They are meant together.
    #[serde(default)]
    pub remedy: Vec<String>,
    /// From the estimate to the settled census.
    pub estimate_vs_crowd: f64,
    /// From the estimate to the equilibrium.
    pub estimate_vs_equilibrium: Option<f64>,
    /// The sum of squared differences between the two.
    pub mse: Option<f64>,
    /// What the best deviation from the policy gains.
    pub exploitability: Option<f64>,
    /// That, as a share of `at_stake`.
    #[serde(default)]
    pub exploitability_share: Option<f64>,
    /// What a vehicle would lose by choosing at random among the actions that are not ruinous. For
    /// Traffic, the cost of a mean trip.
    #[serde(default)]
    pub at_stake: Option<f64>,
    /// The value of following the policy, among its own population.
    #[serde(default)]
    pub mean_return: Option<f64>,
    /// Empty unless the game has several.
    #[serde(default)]
    pub populations: Vec<PopulationSummary>,
    /// From Q to the best response to the policy's own population.
    pub q_gap: Option<f64>,
    /// From the estimate to the final policy's own population.
    pub estimate_vs_induced: f64,
    /// From the settled census to the equilibrium.
    pub crowd_vs_equilibrium: Option<f64>,
    /// From the last tick's census to the final policy's own population.
    pub snapshot_vs_induced: f64,
    /// Whether the final policy has been shown to lead to one population from every start.
    pub induced_is_unique: bool,
    /// How many populations it was found to keep in place. There may be more.
    #[serde(default)]
    pub induced_found: u32,
    /// What the verdict rests on.
    pub checks: Checks,
    /// The parts of the policy check.
    #[serde(default)]
    pub policy: Option<PolicySummary>,
    /// What the estimate was compared with.
    pub equilibrium: Reference,
    /// The figures of a learner that acts at random.
    pub untrained: Untrained,
    /// The outer iterations, K.
    pub iterations: u64,
    /// Each learner's steps in one of them, T.
    pub steps: u64,
    /// The size of the crowd, learners included.
    pub vehicles: u64,
    /// How long the crowd ran on under the final policy.
    pub settling: SettlingSummary,
    /// Lap or trip times.
    pub trips: Trips,
    /// The first is the one that the verdict is about.
    pub groups: Vec<GroupSummary>,
    /// What one vehicle gains by deviating in the live crowd, if that was measured.
    pub deviation_gain: Option<Interval>,
    /// Of the learner's flows, for Traffic.
    pub traffic: Option<FlowSummary>,
    /// Empty unless Traffic has classes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<ClassSummary>,
}

/// A learner that learned nothing, and so acts at random.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Untrained {
    /// From its population to the equilibrium.
    pub estimate_vs_equilibrium: Option<f64>,
    /// What the best deviation from the policy gains.
    pub exploitability: Option<f64>,
}

/// How the crowd ran on under the final policy.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SettlingSummary {
    /// Whether its census became steady.
    pub settled: bool,
    /// The ticks that it ran.
    pub ticks: u64,
    /// The census is the mean of so many last ticks.
    pub averaged_ticks: u64,
}

/// Lap or trip times, in games that have trips.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trips {
    /// The learner's, from the last quarter of training on.
    pub learner: Option<TripSummary>,
    /// Those of a sample of the crowd, under the final policy.
    pub crowd: Option<TripSummary>,
}

/// How one group of learners did.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GroupSummary {
    /// Its name in the scenario.
    pub name: String,
    /// Its learning method.
    pub method: String,
    /// What becomes of its estimate after each iteration.
    pub stabiliser: Stabiliser,
    /// Where its rewards come from.
    pub feedback: Feedback,
    /// How many learners it has.
    pub count: u64,
    /// The name of its sharing rule.
    pub sharing: String,
    /// How many numbers its learners sent and received.
    pub numbers_communicated: u64,
    /// Of the group's mean estimate, against the equilibrium of its own method.
    pub estimate_vs_equilibrium: Option<f64>,
    /// The sum of squared differences between the two.
    pub mse: Option<f64>,
    /// What the best deviation from the policy gains.
    pub exploitability: Option<f64>,
    /// The value of following that policy, among its own population.
    #[serde(default)]
    pub mean_return: Option<f64>,
    /// What one of its learners gains by deviating in the live crowd, if that was measured.
    #[serde(default)]
    pub deviation_gain: Option<Interval>,
    /// The mean of its learners' own MSEs: what one learner has, if it cannot ask the others.
    pub learner_mse: Option<f64>,
    /// The mean distance from a learner's estimate to the group's.
    pub spread: f64,
    /// The least, lower quartile, median, upper quartile and most of its learners' own distances
    /// to the equilibrium.
    pub learner_distances: Option<[f64; 5]>,
    /// In an N-player game: what its learners would gain by deviating from their own final policies.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nash_gap: Option<NashGap>,
    /// The same for each population, if the game has several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub nash_gap_by_population: Vec<NashGap>,
}

/// What a vehicle gains by its best deviation in the real crowd, over some learners.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NashGap {
    /// `None` for a whole group.
    pub population: Option<String>,
    /// In the unit of the rewards, as are the quantiles.
    pub mean: f64,
    /// How many were measured.
    pub players: u64,
    /// Each share of them, with the gap that they stay within.
    pub quantiles: Vec<(f64, f64)>,
}

impl NashGap {
    /// The gap that this `share` of them stays within, if it is one of the `quantiles`.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        self.quantiles.iter().find_map(|(own, gap)| (*own == share).then_some(*gap))
    }
}

impl GroupSummary {
    /// Whether its learners drive one trip a day.
    pub(crate) fn commutes(&self) -> bool {
        self.method == "Commuter"
    }

    #[cfg(feature = "report")]
    pub(crate) fn is_of_players(&self) -> bool {
        self.commutes() || self.method == "ActorCritic"
    }

    /// Each of its Nash gaps with a name.
    pub(crate) fn nash_gaps(&self) -> impl Iterator<Item = (String, &NashGap)> {
        self.nash_gap.iter().chain(&self.nash_gap_by_population).map(|gap| match &gap.population {
            Some(population) => (format!("{}, {population}", self.name), gap),
            None => (self.name.clone(), gap),
        })
    }
}

/// One recorded outer iteration: a row of `history.csv`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HistoryRow {
    /// Counted from 1.
    pub iteration: u64,
    /// Each learner's steps so far.
    pub samples: u64,
    /// `None` for a greedy policy.
    pub inverse_temperature: Option<f64>,
    /// The chance of acting at random.
    pub exploration: f64,
    /// The sum of squared differences from the estimate to the equilibrium.
    pub mse: Option<f64>,
    /// From the estimate to the equilibrium.
    pub estimate_vs_equilibrium: Option<f64>,
    /// Against the census of one tick, which is noisier than the verdict's.
    pub estimate_vs_crowd: f64,
    /// From that census to the equilibrium.
    pub crowd_vs_equilibrium: Option<f64>,
    /// Left out of some rows, where solving is costly.
    pub exploitability: Option<f64>,
    /// Left out likewise.
    pub q_gap: Option<f64>,
    /// What sampling alone would give for `estimate_vs_equilibrium`.
    pub noise: f64,
    /// The same for `mse`.
    pub mse_noise: f64,
    /// That of the day's routes on the day's network, with commuters, queues or a change on a given day.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub relative_gap: Option<f64>,
    /// With queues it is taken on a sample of the vehicles, and this is its standard error.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub relative_gap_noise: Option<f64>,
    /// Wherever there is a `relative_gap`: the time of a mean trip on that day.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_time: Option<f64>,
}

/// One group at one recorded iteration: a row of `groups.csv`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GroupRow {
    /// The group's name.
    #[serde(with = "crate::basics::cell")]
    pub group: String,
    /// Counted from 1.
    pub iteration: u64,
    /// Each learner's steps so far.
    pub samples: u64,
    /// The sum of squared differences from its mean estimate to the equilibrium.
    pub mse: Option<f64>,
    /// The distance between the two.
    pub estimate_vs_equilibrium: Option<f64>,
    /// The mean distance from a learner's estimate to the group's.
    pub spread: f64,
}

impl Findings {
    pub(crate) fn queues(&self) -> Option<QueueSummary> {
        self.traffic?.queues
    }

    /// The figures that stand beside the checks, each with a label, in words.
    pub(crate) fn figures(&self) -> Vec<(&'static str, String)> {
        if let Some(flows) = self.traffic.filter(|flows| flows.queues.is_some()) {
            let (vehicles, days) =
                (Counted(self.vehicles, "vehicle"), Counted(self.iterations, "day"));
            return [
                flows.figures(),
                self.classes.iter().map(ClassSummary::figure).collect(),
                vec![("budget", format!("{vehicles}, {days}"))],
            ]
            .concat();
        }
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
        figures.extend(scores::share_of_stake(self.exploitability_share, self.at_stake));
        figures.extend(
            self.policy.iter().filter(|_| self.traffic.is_none()).map(PolicySummary::figure),
        );
        figures.extend(self.traffic.iter().flat_map(FlowSummary::figures));
        figures.extend(self.classes.iter().map(ClassSummary::figure));
        let mean_return = self.mean_return.filter(|_| self.traffic.is_none());
        figures.extend(scores::figures(
            mean_return,
            self.deviation_gain,
            self.vehicles,
            &self.populations,
        ));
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
        let state = match (settled, self.verdict) {
            (true, _) => "settled",
            (false, Verdict::Fail) => "not waited for, as the miss is certain; stopped",
            (false, _) => "still not settled",
        };
        let budget = match self.groups.iter().any(GroupSummary::commutes) {
            true => Counted(self.iterations, "day").to_string(),
            false => format!(
                "{} of {}",
                Counted(self.iterations, "iteration"),
                Counted(self.steps, "step")
            ),
        };
        figures.push(("budget", budget));
        figures
            .push(("crowd", format!("{vehicles}, {state} after {}", Counted(ticks, "more tick"))));
        figures.extend((!self.induced_is_unique).then(|| not_unique(self.induced_found)));
        figures.extend(self.equilibrium.figures());
        figures
    }
}

/// The times of trips, in ticks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TripSummary {
    /// How many vehicles were timed.
    pub vehicles: u64,
    /// How many trips they ended.
    pub trips: u64,
    /// The mean time.
    pub mean: f64,
    /// Each share of the trips, with the time within which they ended.
    pub quantiles: Vec<(f64, u64)>,
}
