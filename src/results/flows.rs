//! The results of the Traffic game: link flows, and how good they are.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::queues::{DayTables, QueueSummary};
use crate::basics::figure::{Counted, Figure, Maybe};

/// One link: a row of `links.csv`. Flows are in the demand's unit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkRow {
    /// The node that it leaves.
    #[serde(with = "crate::basics::cell")]
    pub from: String,
    /// The node that it enters.
    #[serde(with = "crate::basics::cell")]
    pub to: String,
    /// The learner's after a run, and the solver's after solving. With classes, it is in car units.
    pub flow: f64,
    /// At `flow`, for the first class that may use it. Infinite for a closed link.
    pub cost: f64,
    /// The settled crowd's. `None` after solving.
    pub crowd_flow: Option<f64>,
    /// The referee's. `None` after solving.
    pub equilibrium_flow: Option<f64>,
    /// From the scenario's flow file, if that covers this link.
    pub reference_flow: Option<f64>,
    /// The network file's own id. Empty where it has none. A two-way row's links share theirs.
    #[serde(default, with = "crate::basics::cell")]
    pub link_id: String,
    /// `flow` over the capacity of all its lanes, if it has one.
    #[serde(default)]
    pub volume_capacity_ratio: Option<f64>,
    /// The part of `cost` that is time. `None` for a stored run that has none.
    #[serde(default)]
    pub time: Option<f64>,
    /// The fixed toll before it is weighted, plus any marginal toll, which is in units of time.
    #[serde(default)]
    pub toll: Option<f64>,
    /// In vehicles, for each of [`Flows::classes`]: the columns `flow_CLASS`.
    #[serde(skip)]
    pub class_flows: Vec<f64>,
}

/// One pair of origin and destination: a row of `trip_costs.csv`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TripRow {
    /// The zone or node, by the demand's id for it.
    #[serde(with = "crate::basics::cell")]
    pub origin: String,
    /// Likewise.
    #[serde(with = "crate::basics::cell")]
    pub destination: String,
    /// After any `demand_factor`.
    pub demand: f64,
    /// Of the cheapest route, at the links' `cost` and with any turn penalties.
    pub cost: f64,
    /// The same on empty roads.
    pub free_flow_cost: f64,
    /// Over the routes that were taken. `None` if there were none.
    #[serde(default)]
    pub mean_cost: Option<f64>,
    /// The part of that which is time.
    #[serde(default)]
    pub mean_time: Option<f64>,
    /// Empty in a game with no classes.
    #[serde(default, with = "crate::basics::cell")]
    pub class: String,
}

/// One class of vehicles. A mean is `None` if it has no demand.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClassSummary {
    /// Its name in the scenario.
    pub name: String,
    /// Whether it minimises its own total cost.
    pub is_fleet: bool,
    /// In vehicles.
    pub demand: f64,
    /// Of all its trips together, without tolls.
    pub total_time: Option<f64>,
    /// The same for a mean trip.
    pub mean_time: Option<f64>,
    /// With its own weights of toll and length.
    pub mean_trip_cost: Option<f64>,
    /// The tolls that it pays.
    pub toll_revenue: Option<f64>,
    /// The share that the best routes would save of what it chooses routes by.
    pub relative_gap: Option<f64>,
}

impl ClassSummary {
    pub(crate) fn figure(&self) -> (&'static str, String) {
        let [time, cost, gap] = [self.mean_time, self.mean_trip_cost, self.relative_gap].map(Maybe);
        let label = if self.is_fleet { "fleet" } else { "class" };
        (
            label,
            format!(
                "{}: demand {}, mean time {time}, mean cost {cost}, gap {gap}",
                self.name,
                Figure(self.demand)
            ),
        )
    }
}

/// How good a set of link flows is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FlowSummary {
    /// The share of all travel cost that the best routes would save.
    pub relative_gap: Option<f64>,
    /// Beckmann's objective.
    pub objective: Option<f64>,
    /// What a trip costs on average.
    pub mean_trip_cost: Option<f64>,
    /// Σ|flow − reference| / Σ reference, over the links that the flow file covers.
    pub flow_vs_reference: Option<f64>,
    /// The objective of the scenario's flow file, if that covers every link.
    pub reference_objective: Option<f64>,
    /// The rows of `trip_costs.csv`. `None` for a stored run that has no such table.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pairs: Option<u64>,
    /// The fit to the flow file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counts: Option<CountSummary>,
    /// The time of all trips together, without tolls. `None` in a gridlock, and for a stored run that has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub total_time: Option<f64>,
    /// The same for a mean trip.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_time: Option<f64>,
    /// The tolls of all trips together.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub toll_revenue: Option<f64>,
    /// For the system optimum: the equilibrium's total cost over its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub price_of_anarchy: Option<f64>,
    /// `None` without queues.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub queues: Option<QueueSummary>,
}

/// How well the flows fit a file of counts or other flows, on the links that it covers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CountSummary {
    /// How many links it covers.
    pub links: u64,
    /// The root of the mean squared difference, in the demand's unit.
    pub rmse: Option<f64>,
    /// The share of those links whose GEH statistic is under 5. It is meant for hourly flows.
    pub geh_under_5: f64,
}

impl FlowSummary {
    /// Each with a label, in words.
    pub(crate) fn figures(&self) -> Vec<(&'static str, String)> {
        let precise =
            |value: Option<f64>| value.map_or("n/a".into(), |value| format!("{value:.3}"));
        let mut figures = match self.queues {
            Some(queues) => queues.figures(self.mean_time),
            None => Vec::from_iter(self.objective.map(|_| ("objective", precise(self.objective)))),
        };
        if self.queues.is_none() || self.mean_trip_cost != self.mean_time {
            figures.push(("mean trip cost", Maybe(self.mean_trip_cost).to_string()));
        }
        figures.extend(self.total_time.map(|total| {
            ("total time", format!("{total:.1}, or {} a trip", Maybe(self.mean_time)))
        }));
        figures.extend(
            self.toll_revenue
                .filter(|tolls| *tolls != 0.0)
                .map(|tolls| ("toll revenue", format!("{tolls:.1}"))),
        );
        figures.extend(self.price_of_anarchy.map(|price| {
            (
                "anarchy",
                format!(
                    "its price is {price:.4}: the equilibrium's total cost over this optimum's"
                ),
            )
        }));
        figures.extend(self.flow_vs_reference.map(|gap| {
            let fit = match (self.reference_objective, self.counts) {
                (None, Some(counts)) => format!(
                    " on {}, with an RMSE of {} and a GEH under 5 on {}%",
                    Counted(counts.links, "link"),
                    Maybe(counts.rmse),
                    Figure(100.0 * counts.geh_under_5)
                ),
                (objective, _) => format!(", whose objective is {}", precise(objective)),
            };
            ("flow file", format!("{}% from its flows{fit}", Figure(100.0 * gap)))
        }));
        figures
    }
}

/// The flows on a road network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flows {
    /// Figures of the whole network.
    pub summary: FlowSummary,
    /// In the order of the network's file.
    pub links: Vec<LinkRow>,
    /// The pairs that have demand, by origin and then by destination.
    pub trips: Vec<TripRow>,
    /// Empty unless the game has classes.
    pub classes: Vec<ClassSummary>,
    /// With queues: the last day.
    pub day: Option<Arc<DayTables>>,
}
