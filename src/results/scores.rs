//! How a policy does among its own population. None of it needs an equilibrium.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::basics::figure::{Counted, Figure, Maybe};
use crate::basics::statistics::Interval;

/// What [`score_file`](crate::score_file) finds. The names are those of the `summary.json` of
/// `qmi judge --score-only`, and `Display` gives the short summary.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Scores {
    /// The scenario's name.
    pub name: String,
    /// What the best deviation gains.
    pub exploitability: Option<f64>,
    /// The value of following the policy.
    pub mean_return: Option<f64>,
    /// What one vehicle gains by deviating in a real crowd, if `check.deviation` is set.
    pub deviation_gain: Option<Interval>,
    /// The size of that crowd.
    pub vehicles: u64,
    /// Empty unless the game has several.
    pub populations: Vec<PopulationSummary>,
    /// How the input was taken.
    pub notes: Vec<String>,
}

/// The scores of one population.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PopulationSummary {
    /// Its name in the game.
    pub name: String,
    /// What the best deviation gains one of its vehicles.
    pub exploitability: Option<f64>,
    /// The value of following the policy to one of them.
    pub mean_return: Option<f64>,
    /// What one gains by deviating in the real crowd, if that was measured.
    pub deviation_gain: Option<Interval>,
}

/// The labelled lines that runs, rulings and scores have in common.
pub(super) fn figures(
    mean_return: Option<f64>,
    gain: Option<Interval>,
    vehicles: u64,
    populations: &[PopulationSummary],
) -> Vec<(&'static str, String)> {
    let mut figures =
        Vec::from_iter(mean_return.map(|value| ("mean return", Figure(value).to_string())));
    figures.extend(gain.map(|gain| {
        let [mean, low, high] = [gain.mean, gain.low, gain.high].map(Figure);
        let crowd = Counted(vehicles, "vehicle");
        let interval = if gain.low < gain.high {
            format!("95% interval {low} to {high}")
        } else {
            "exact".into()
        };
        ("deviation gain", format!("{mean} among {crowd} ({interval})"))
    }));
    figures.extend(populations.iter().map(|own| {
        let [exploitability, mean_return] = [own.exploitability, own.mean_return].map(Maybe);
        let gain = own.deviation_gain.map(|gain| format!(", deviation gain {}", Figure(gain.mean)));
        let scores = format!("exploitability {exploitability}, mean return {mean_return}");
        ("population", format!("{}: {scores}{}", own.name, gain.unwrap_or_default()))
    }));
    figures
}

/// How far a policy is from Nash, whatever its aim.
pub(super) fn share_of_stake(
    share: Option<f64>,
    at_stake: Option<f64>,
) -> Option<(&'static str, String)> {
    let [percent, at_stake] = [100.0 * share?, at_stake?].map(Figure);
    Some(("at stake", format!("{at_stake}, of which the exploitability is {percent}%")))
}

impl fmt::Display for Scores {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}: scores\n", self.name)?;
        let mut lines = vec![("exploitability", Maybe(self.exploitability).to_string())];
        lines.extend(figures(
            self.mean_return,
            self.deviation_gain,
            self.vehicles,
            &self.populations,
        ));
        lines.iter().try_for_each(|(label, text)| writeln!(out, "  {label:<16}{text}"))
    }
}
