//! The parts of a run's page that are text: the verdict, the figures and the scenario.

use crate::basics::figure::{Count, Figure, Maybe};
use crate::report::page::{Banner, Section, Table};
use crate::results::files::SCENARIO;
use crate::results::{Checks, GroupSummary, Record, Stabiliser, Summary};

/// A scenario can hold a whole network.
const LONGEST_LISTING: usize = 60_000;

pub(super) fn subtitle(summary: &Summary) -> String {
    let (vehicles, seed) = (Count(summary.findings.vehicles), summary.seed);
    let mut letters = summary.game.chars();
    let initial: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
    let noun = if vehicles.0 == 1 { "vehicle" } else { "vehicles" };
    format!("{initial}{} · {vehicles}\u{a0}{noun} · seed {seed}", letters.as_str())
}

pub(super) fn banner(record: &Record) -> Banner {
    let found = &record.summary.findings;
    let rows = found.checks.labelled().map(|(label, check)| {
        let figures = [check.value, Some(check.tolerance), Some(check.noise)];
        let figures = figures.map(|figure| Maybe(figure).to_string());
        [label].into_iter().chain(figures).chain([check.finding.to_string()]).collect()
    });
    let measure = if found.queues().is_some() {
        "The relative gap is the share of all travel cost that the cheapest routes would save, each from \
         its own departure and in the last day's real queues. It is taken on every vehicle, and `policy` \
         repeats it. The estimate's distance is Σ|entries − crowd's| / Σ crowd's, over links and quarters of an hour."
    } else if record.links.is_empty() {
        "A value is a total variation distance: the share of vehicles that would have to move to \
         make two populations equal. The policy's value is its worst fault, as a multiple of that fault's limit."
    } else {
        "A distance is Σ|flow − other| / Σ other, over the links. The relative gap is the share of \
         all travel cost that the best routes would save, and `policy` is that of the published \
         policy's own flows."
    };
    let untrained = found.untrained.estimate_vs_equilibrium.map(|distance| {
        format!(
            " A learner that learned nothing would be {} from the equilibrium.",
            Figure(distance)
        )
    });
    let is_planning = found.groups.first().is_some_and(|lead| lead.method == "Planning");
    let knowledge = match is_planning {
        true if found.queues().is_some() => {
            " The learner is a planning driver: it has the road map with its free-flow times, and learns only \
             the waits that it meets. Each day it drives a share of the trips, whose vehicles take its routes."
        }
        true => {
            " The learner is a planning driver: it has the road map, and learns only the traffic, \
             by what it pays on the links that it drives. Untrained, it takes the fewest links."
        }
        false if found.groups.iter().any(GroupSummary::commutes) => {
            " Each commuter has the road map with its free-flow costs, and drives one trip a day. The estimate is the \
             last day's habits. Untrained, it takes the cheapest route on empty roads."
        }
        false => "",
    };
    let on_gap = match found.checks.get(Checks::NASH_GAP) {
        Some(_) => {
            " The Nash gap is the worst group's, beyond the equilibrium's own, as a share of what is at stake."
        }
        None => "",
    };
    Banner {
        verdict: found.verdict.to_string(),
        headline: found.headline.clone(),
        checks: Table::new(
            &["check", "value", "tolerance", "noise", "finding"],
            &rows.collect::<Vec<_>>(),
        ),
        explanation: format!(
            "{measure} Noise is what sampling alone would give.{on_gap}{knowledge}{}",
            untrained.unwrap_or_default()
        ),
        advice: found.advice.clone(),
    }
}

pub(super) fn sections(record: &Record) -> impl Iterator<Item = Section> {
    let found = &record.summary.findings;
    let figures = Section { facts: found.figures(), ..Section::new("Figures") };
    let is_averaged =
        found.groups.first().is_some_and(|lead| lead.stabiliser == Stabiliser::Averaged);
    let assumptions = found.equilibrium.assumptions.map(|assumptions| Section {
        paragraphs: vec![
            "QMI is proved to converge if fixed-point iteration contracts, the chain mixes and every \
             action keeps being tried. These are measured at the equilibrium."
                .into(),
        ],
        facts: assumptions.describe(is_averaged).into(),
        ..Section::new("The theorem's assumptions")
    });
    let shown = &record.scenario[..record.scenario.floor_char_boundary(LONGEST_LISTING)];
    let extent = if shown.len() < record.scenario.len() { "the start of " } else { "" };
    let scenario = Section {
        paragraphs: vec![format!(
            "This is {extent}`{SCENARIO}`, with every default filled in. `qmi run {SCENARIO}` repeats the run."
        )],
        notes: record.summary.notes.clone(),
        listing: Some(shown.to_owned()),
        ..Section::new("Scenario")
    };
    [Some(figures), assumptions, Some(scenario)].into_iter().flatten()
}
