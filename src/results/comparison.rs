//! Two results of Traffic side by side.

use std::collections::HashMap;
use std::fmt;

use serde::Serialize;

use super::flows::{FlowSummary, LinkRow, TripRow};
use crate::basics::figure::{Figure, Maybe};
use crate::game::RoadMap;

/// A trip whose cost changes by less than this share neither gains nor loses.
pub(crate) const NOTICEABLE: f64 = 0.01;

/// What `qmi compare` finds. The names are those of its `summary.json`, and `Display` gives the short summary.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The two scenarios' names.
    pub name: String,
    /// The figures of the first folder.
    pub before: FlowSummary,
    /// Those of the second.
    pub after: FlowSummary,
    /// For everyone, and then for each class of the second folder.
    pub outcomes: Vec<GainsAndLosses>,
    /// What could not be compared, and any result that is no equilibrium.
    pub notes: Vec<String>,
    /// The first folder's links, and then those that only the second has.
    #[serde(skip)]
    pub links: Vec<LinkChange>,
    /// The trips that both have.
    #[serde(skip)]
    pub trips: Vec<TripChange>,
    #[serde(skip)]
    pub(crate) map: RoadMap,
}

/// How the trips of some vehicles changed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GainsAndLosses {
    /// `None` for everyone.
    pub class: Option<String>,
    /// Their demand afterwards.
    pub demand: f64,
    /// The share of it whose trip costs at least 1% less than before, tolls included.
    pub gaining: f64,
    /// The share whose trip costs at least 1% more.
    pub losing: f64,
    /// For a mean trip.
    pub cost_change: f64,
    /// `None` for a folder of an earlier version, which has no times.
    pub time_change: Option<f64>,
}

/// One link: a row of a comparison's `links.csv`. A link that a folder lacks has no flow there.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LinkChange {
    /// The node that it leaves.
    #[serde(with = "crate::basics::cell")]
    pub from: String,
    /// The node that it enters.
    #[serde(with = "crate::basics::cell")]
    pub to: String,
    /// In car units.
    pub flow_before: f64,
    /// Likewise.
    pub flow_after: f64,
    /// After less before.
    pub flow_change: f64,
    /// Without tolls.
    pub time_before: Option<f64>,
    /// Likewise.
    pub time_after: Option<f64>,
}

/// One origin, destination and class: a row of a comparison's `trip_costs.csv`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TripChange {
    /// By the demand's id for it.
    #[serde(with = "crate::basics::cell")]
    pub origin: String,
    /// Likewise.
    #[serde(with = "crate::basics::cell")]
    pub destination: String,
    /// Empty if the second folder has none.
    #[serde(with = "crate::basics::cell")]
    pub class: String,
    /// Afterwards.
    pub demand: f64,
    /// The mean over the routes that were taken, tolls included. For a class that is new, that of all classes.
    pub cost_before: f64,
    /// Likewise.
    pub cost_after: f64,
    /// After less before.
    pub cost_change: f64,
    /// The same without tolls.
    pub time_change: Option<f64>,
}

/// What is read of one folder.
pub(crate) struct Side {
    pub name: String,
    pub summary: FlowSummary,
    pub links: Vec<LinkRow>,
    pub trips: Vec<TripRow>,
    /// By node's name, if the network has coordinates.
    pub places: HashMap<String, [f64; 2]>,
    pub notes: Vec<String>,
}

impl Comparison {
    pub(crate) fn new(before: Side, after: Side) -> Self {
        let (links, trips) =
            (link_changes(&before.links, &after.links), trip_changes(&before.trips, &after.trips));
        let mut classes: Vec<&str> =
            trips.iter().map(|trip| &*trip.class).filter(|class| !class.is_empty()).collect();
        classes.sort_unstable();
        classes.dedup();
        let groups = [None].into_iter().chain(classes.into_iter().map(Some));
        let outcomes = groups.filter_map(|class| GainsAndLosses::of(&trips, class)).collect();

        let mut notes = [before.notes, after.notes].concat();
        let demands = [&before.trips, &after.trips]
            .map(|trips| trips.iter().map(|trip| trip.demand).sum::<f64>());
        if trips.len() < after.trips.len()
            || (demands[0] - demands[1]).abs() > NOTICEABLE * demands[0]
        {
            let [before, after] = demands.map(Figure);
            notes.push(format!("The demands differ: {before} before and {after} after. Gains and losses are of the trips that both have."));
        }
        if before.summary.queues.is_some() != after.summary.queues.is_some() {
            notes.push("Only one of the two has queues.".into());
        }
        let mut places = before.places;
        places.extend(after.places);
        Self {
            name: if before.name == after.name {
                before.name
            } else {
                format!("{} against {}", after.name, before.name)
            },
            before: before.summary,
            after: after.summary,
            map: map_of(&links, &places),
            outcomes,
            notes,
            links,
            trips,
        }
    }

    /// Rows of a label, before, after and the change.
    pub(crate) fn totals(&self) -> Vec<[String; 4]> {
        let figures = |own: &FlowSummary| {
            [own.total_time, own.mean_time, own.mean_trip_cost, own.toll_revenue, own.relative_gap]
        };
        let labels = ["total time", "mean time", "mean trip cost", "toll revenue", "relative gap"];
        let rows =
            labels.into_iter().zip(figures(&self.before).into_iter().zip(figures(&self.after)));
        let row = |(label, (before, after)): (&str, (Option<f64>, Option<f64>))| {
            let ratio = before.zip(after).filter(|(before, _)| *before > 0.0 && label != labels[4]);
            let change =
                ratio.map(|(before, after)| format!("{:+.2}%", 100.0 * (after / before - 1.0)));
            let precise = |value: Option<f64>| match value {
                Some(value) if (1000.0..1e15).contains(&value) => format!("{value:.0}"),
                other => Maybe(other).to_string(),
            };
            [label.into(), precise(before), precise(after), change.unwrap_or_default()]
        };
        rows.map(row).collect()
    }

    /// Rows of who, the shares that gain and lose, and the changes in a mean trip's cost and time.
    pub(crate) fn gains(&self) -> Vec<[String; 5]> {
        let row = |own: &GainsAndLosses| {
            let [gaining, losing] =
                [own.gaining, own.losing].map(|share| format!("{:.1}%", 100.0 * share));
            let who = own.class.clone().unwrap_or_else(|| "everyone".into());
            [
                who,
                gaining,
                losing,
                Figure(own.cost_change).to_string(),
                Maybe(own.time_change).to_string(),
            ]
        };
        self.outcomes.iter().map(row).collect()
    }
}

impl GainsAndLosses {
    fn of(trips: &[TripChange], class: Option<&str>) -> Option<Self> {
        let own = || trips.iter().filter(|trip| class.is_none_or(|class| trip.class == class));
        let demand =
            Some(own().map(|trip| trip.demand).sum::<f64>()).filter(|demand| *demand > 0.0)?;
        let mean = |part: fn(&TripChange) -> f64| {
            own().map(|trip| trip.demand * part(trip)).sum::<f64>() / demand
        };
        Some(Self {
            class: class.map(str::to_owned),
            demand,
            gaining: mean(|trip| f64::from(trip.cost_change < -NOTICEABLE * trip.cost_before)),
            losing: mean(|trip| f64::from(trip.cost_change > NOTICEABLE * trip.cost_before)),
            cost_change: mean(|trip| trip.cost_change),
            time_change: Some(mean(|trip| trip.time_change.unwrap_or(f64::NAN)))
                .filter(|change| change.is_finite()),
        })
    }
}

/// Links are matched by their ends, and parallel ones in their order.
fn link_changes(before: &[LinkRow], after: &[LinkRow]) -> Vec<LinkChange> {
    let mut unmatched: HashMap<[&str; 2], Vec<usize>> = HashMap::new();
    after
        .iter()
        .enumerate()
        .rev()
        .for_each(|(row, link)| unmatched.entry([&link.from, &link.to]).or_default().push(row));
    let mut pairs = Vec::new();
    for link in before {
        let other = unmatched.get_mut(&[&*link.from, &*link.to]).and_then(Vec::pop);
        pairs.push((link, Some(link), other.map(|row| &after[row])));
    }
    let mut added: Vec<usize> = unmatched.into_values().flatten().collect();
    added.sort_unstable();
    pairs.extend(added.into_iter().map(|row| (&after[row], None, Some(&after[row]))));
    let change = |(named, before, after): (&LinkRow, Option<&LinkRow>, Option<&LinkRow>)| {
        let [flow_before, flow_after] =
            [before, after].map(|link| link.map_or(0.0, |link| link.flow));
        let [time_before, time_after] = [before, after].map(|link| link?.time);
        let (from, to) = (named.from.clone(), named.to.clone());
        LinkChange {
            from,
            to,
            flow_before,
            flow_after,
            flow_change: flow_after - flow_before,
            time_before,
            time_after,
        }
    };
    pairs.into_iter().map(change).collect()
}

fn trip_changes(before: &[TripRow], after: &[TripRow]) -> Vec<TripChange> {
    let mut by_pair: HashMap<[&str; 2], Vec<&TripRow>> = HashMap::new();
    before
        .iter()
        .for_each(|trip| by_pair.entry([&trip.origin, &trip.destination]).or_default().push(trip));
    let cost = |trip: &TripRow| trip.mean_cost.unwrap_or(trip.cost);
    let change = |trip: &TripRow| {
        let all = by_pair.get(&[&*trip.origin, &*trip.destination])?;
        let has_class = all.iter().any(|other| other.class == trip.class);
        let like = || all.iter().filter(|other| !has_class || other.class == trip.class);
        let demand: f64 = like().map(|other| other.demand).sum();
        let cost_before = like().map(|other| other.demand / demand * cost(other)).sum::<f64>();
        let time_before: Option<f64> =
            like().map(|other| Some(other.demand / demand * other.mean_time?)).sum();
        Some(TripChange {
            origin: trip.origin.clone(),
            destination: trip.destination.clone(),
            class: trip.class.clone(),
            demand: trip.demand,
            cost_before,
            cost_after: cost(trip),
            cost_change: Some(cost(trip) - cost_before).filter(|change| change.is_finite())?,
            time_change: trip.mean_time.zip(time_before).map(|(after, before)| after - before),
        })
    };
    after.iter().filter_map(change).collect()
}

fn map_of(links: &[LinkChange], places: &HashMap<String, [f64; 2]>) -> RoadMap {
    let (mut nodes, mut numbers) = (Vec::new(), HashMap::new());
    let mut number = |name: &String| {
        *numbers.entry(name.clone()).or_insert_with(|| {
            nodes.push(name.clone());
            nodes.len() - 1
        })
    };
    let links = links.iter().map(|link| [number(&link.from), number(&link.to)]).collect();
    let coordinates = nodes.iter().map(|name| places.get(name).copied()).collect();
    RoadMap {
        nodes,
        coordinates,
        links,
        origins: Vec::new(),
        destinations: Vec::new(),
        courses: Vec::new(),
        crs: None,
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            out,
            "{}\n\n  {:<16}{:>13}{:>13}{:>13}",
            self.name, "", "before", "after", "change"
        )?;
        for [label, before, after, change] in self.totals() {
            writeln!(out, "  {label:<16}{before:>13}{after:>13}{change:>13}")?;
        }
        writeln!(
            out,
            "\n  {:<16}{:>13}{:>13}{:>13}{:>13}",
            "", "gain", "lose", "cost change", "time change"
        )?;
        for [who, gaining, losing, cost, time] in self.gains() {
            writeln!(out, "  {who:<16}{gaining:>13}{losing:>13}{cost:>13}{time:>13}")?;
        }
        super::terminal::write_advice(out, &self.notes)
    }
}
