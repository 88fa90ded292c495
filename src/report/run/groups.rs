//! Many learners: the race between groups, and the spread within each.

use super::learning::samples_axis;
use super::style::{NEGLIGIBLE, SOLVER_ERROR};
use crate::basics::figure::{Count, Maybe};
use crate::report::chart::{Axis, Colour, Panel, Plot, Series, Style};
use crate::report::page::{Section, Table};
use crate::results::study::Point;
use crate::results::{Findings, GroupRow, GroupSummary, Record};

pub(super) fn section(record: &Record) -> Option<Section> {
    let found = &record.summary.findings;
    let lead = found.groups.first().filter(|lead| lead.count > 1 || found.groups.len() > 1)?;
    let distance = race(record, "distance to the equilibrium", |row| row.estimate_vs_equilibrium);
    let spread =
        race(record, "spread", |row| Some(row.spread).filter(|spread| *spread > NEGLIGIBLE));
    let of_the_mean = "Of each group's mean estimate, against the equilibrium of its own method.";
    let races = [
        (distance, "race-distance", "Distance by group", of_the_mean),
        (
            race(record, "mean squared error", |row| row.mse),
            "race-mse",
            "MSE by group",
            of_the_mean,
        ),
        (
            spread,
            "spread",
            "Spread between learners",
            "The mean distance from a learner's estimate to its group's. It is not drawn where it is zero.",
        ),
    ];
    let races = races.into_iter().filter(|(plot, ..)| !plot.is_empty());
    let panels = races.map(|(plot, name, title, caption)| plot.panel(name, title, caption));
    let scope = match found.groups.iter().any(GroupSummary::is_of_players) {
        true => format!(
            "The verdict and the charts above are about the whole crowd. So are the distance, the MSE and the scores of the first group, “{}”.",
            lead.name
        ),
        false => {
            format!("The verdict and the charts above are about the first group, “{}”.", lead.name)
        }
    };
    Some(Section {
        paragraphs: (found.groups.len() > 1).then_some(scope).into_iter().collect(),
        panels: regrets(found).into_iter().chain(panels).chain(individuals(found)).collect(),
        tables: [settings(found), results(found)].into_iter().chain(nash_gaps(found)).collect(),
        ..Section::new("The learners")
    })
}

fn race(record: &Record, label: &str, value: impl Fn(&GroupRow) -> Option<f64>) -> Plot {
    // Two groups may share a name, but each one's iterations start again.
    let groups = record.groups.chunk_by(|a, b| a.group == b.group && a.iteration < b.iteration);
    let series = groups.enumerate().map(|(index, rows)| {
        let points = rows.iter().map(|row| (row.samples as f64, value(row)));
        Series::new(&rows[0].group, Colour::Series(index), Style::Line, points)
    });
    Plot::new(samples_axis(record), Axis::log(label), series.collect())
}

fn individuals(found: &Findings) -> Option<Panel> {
    let summary = |name: &str, colour: Colour, [low, high]: [usize; 2]| {
        let points = found.groups.iter().enumerate().filter_map(|(index, group)| {
            let quartiles = group.learner_distances?;
            Some(Point {
                x: index as f64,
                y: quartiles[2],
                band: Some([quartiles[low], quartiles[high]]),
            })
        });
        Series { name: name.to_owned(), colour, style: Style::Dots, points: points.collect() }
    };
    let series = vec![
        summary("median and quartiles", Colour::Ink, [1, 3]),
        summary("median and range", Colour::Muted, [0, 4]),
    ];
    let names = found.groups.iter().map(|group| group.name.clone()).collect();
    let plot = Plot::new(
        Axis::named("group", names),
        Axis::zero_based("distance to the equilibrium"),
        series,
    );
    let caption = "How far the learners' own final estimates are from the equilibrium.";
    (!plot.is_empty() && found.groups.iter().any(|group| group.count > 1))
        .then(|| plot.panel("learners", "Each learner alone", caption))
}

fn regrets(found: &Findings) -> Option<Panel> {
    let gaps = found.groups.iter().flat_map(GroupSummary::nash_gaps);
    let series = gaps.enumerate().map(|(index, (name, gap))| {
        let points = gap.quantiles.iter().map(|(share, gap)| ((100.0 * share).round(), Some(*gap)));
        Series::new(&name, Colour::Series(index), Style::Line, points)
    });
    let mut series: Vec<Series> = series.collect();
    if series.is_empty() {
        return None;
    }
    let own = found.equilibrium.exploitability.filter(|own| *own > SOLVER_ERROR);
    series.push(Series::new(
        "equilibrium's own",
        Colour::Ink,
        Style::Guide(0),
        [(0.0, own), (100.0, own)],
    ));
    let plot = Plot::new(
        Axis::zero_based("percentile of the learners"),
        Axis::zero_based("Nash gap"),
        series,
    );
    let caption = "What each learner would gain by its best deviation from its own final policy, in this very crowd.";
    Some(plot.panel("nash-gaps", "The players' regrets", caption))
}

fn nash_gaps(found: &Findings) -> Option<Table> {
    let rows = found.groups.iter().flat_map(GroupSummary::nash_gaps).map(|(name, gap)| {
        let figures = [Some(gap.mean), gap.quantile(0.5), gap.quantile(0.99), gap.quantile(1.0)];
        [name, Count(gap.players).to_string()]
            .into_iter()
            .chain(figures.map(|figure| Maybe(figure).to_string()))
            .collect()
    });
    let rows: Vec<Vec<String>> = rows.collect();
    (!rows.is_empty()).then(|| {
        Table::new(&["Nash gap", "measured", "mean", "median", "99th percentile", "largest"], &rows)
    })
}

fn settings(found: &Findings) -> Table {
    let header =
        ["group", "learners", "method", "stabiliser", "feedback", "sharing", "numbers sent"];
    let rows = found.groups.iter().map(|group| {
        vec![
            group.name.clone(),
            Count(group.count).to_string(),
            group.method.clone(),
            format!("{:?}", group.stabiliser),
            format!("{:?}", group.feedback),
            group.sharing.clone(),
            Count(group.numbers_communicated).to_string(),
        ]
    });
    Table::new(&header, &rows.collect::<Vec<_>>())
}

fn results(found: &Findings) -> Table {
    let header = ["group", "distance", "MSE", "one learner's MSE", "exploitability", "spread"];
    let rows = found.groups.iter().map(|group| {
        let spread = Some(if group.spread > NEGLIGIBLE { group.spread } else { 0.0 });
        let figures = [
            group.estimate_vs_equilibrium,
            group.mse,
            group.learner_mse,
            group.exploitability,
            spread,
        ];
        [group.name.clone()]
            .into_iter()
            .chain(figures.map(|figure| Maybe(figure).to_string()))
            .collect()
    });
    Table::new(&header, &rows.collect::<Vec<_>>())
}
