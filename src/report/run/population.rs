//! The estimate, the crowd and the equilibrium at the end of the run.

use super::style::{CROWD, LEARNER};
use crate::basics::figure::{Figure, Maybe};
use crate::basics::order::sort_falling;
use crate::report::chart::{Axis, Colour, Panel, Plot, Ramp, Series, Style};
use crate::report::map::{Roads, Tiles};
use crate::report::map_positions::{Geometry, Lineup, MapPositions};
use crate::results::Record;

const MOST_POINTS: usize = 300;
const MOST_TOOLTIPS: usize = 500;

pub(super) fn panels(record: &Record, positions: &MapPositions<'_>) -> Vec<Panel> {
    let lineup = positions.line_up(MOST_POINTS);
    let mut panels = match &positions.geometry {
        Geometry::Network(roads) => {
            vec![road_map(record, positions, roads), agreement(record, positions)]
        }
        Geometry::Grid(tiles) => {
            heat_maps(positions, tiles).chain([agreement(record, positions)]).collect()
        }
        Geometry::Ring { .. } | Geometry::States => Vec::new(),
    };
    panels.extend([overlay(positions, &lineup), differences(positions, &lineup)]);
    panels
}

fn along(lineup: &Lineup, y: Axis, series: Vec<Series>) -> Plot {
    let mut plot = Plot::new(lineup.axis.clone(), y, series);
    plot.headings = lineup.positions().zip(lineup.headings.iter().cloned()).collect();
    plot
}

fn overlay(positions: &MapPositions<'_>, lineup: &Lineup) -> Panel {
    let (styles, reference) = match (lineup.is_named, lineup.is_ranked) {
        (true, _) => ([Style::Bars; 3], Colour::Muted),
        (_, true) => ([Style::Dots, Style::Dots, Style::Guide(0)], Colour::Ink),
        _ => ([Style::Ribbon, Style::Line, Style::Guide(0)], Colour::Ink),
    };
    let populations = [
        ("crowd", CROWD, Some(&positions.crowd)),
        ("estimate M", LEARNER, Some(&positions.estimate)),
        ("equilibrium", reference, positions.equilibrium.as_ref()),
    ];
    let series =
        populations.into_iter().zip(styles).filter_map(|((name, colour, amounts), style)| {
            Some(Series::new(name, colour, style, lineup.points(amounts?)))
        });
    let (title, reference) = match positions.equilibrium {
        Some(_) => ("Estimate, crowd and equilibrium", "The equilibrium is solved from the model."),
        None => ("Estimate and crowd", "The referee found no equilibrium to draw."),
    };
    let caption = format!(
        "The learner's final estimate, and the crowd's census under the final policy, averaged \
         over time. {reference}{}",
        lineup.remark
    );
    along(lineup, Axis::zero_based(positions.amount()), series.collect()).panel(
        "population",
        title,
        &caption,
    )
}

fn differences(positions: &MapPositions<'_>, lineup: &Lineup) -> Panel {
    let style = match (lineup.is_named, lineup.is_ranked) {
        (true, _) => Style::Bars,
        (_, true) => Style::Dots,
        _ => Style::Line,
    };
    let (other, base) = positions
        .equilibrium
        .as_ref()
        .map_or(("crowd", &positions.crowd), |found| ("equilibrium", found));
    let less_base = |name: &str, colour: Colour, amounts: &[f64]| {
        let gaps: Vec<f64> = amounts.iter().zip(base).map(|(amount, base)| amount - base).collect();
        Series::new(&format!("{name} − {other}"), colour, style, lineup.points(&gaps))
    };
    let mut series =
        vec![Series::new("", Colour::Muted, Style::Guide(0), [(lineup.first, Some(0.0))])];
    series.extend(
        positions.equilibrium.is_some().then(|| less_base("crowd", CROWD, &positions.crowd)),
    );
    series.push(less_base("estimate", LEARNER, &positions.estimate));
    let caption = format!(
        "The same figures with the {other} taken away, on a scale that shows what is left.{}",
        lineup.remark
    );
    along(lineup, Axis::linear(&format!("difference in {}", positions.amount())), series).panel(
        "difference",
        &format!("Difference from the {other}"),
        &caption,
    )
}

fn describe(record: &Record, positions: &MapPositions<'_>, position: usize) -> Vec<String> {
    let mut lines = vec![
        positions.heading(position),
        format!("estimate: {}", Figure(positions.estimate[position])),
        format!("crowd: {}", Figure(positions.crowd[position])),
        format!(
            "equilibrium: {}",
            Maybe(positions.equilibrium.as_ref().map(|found| found[position]))
        ),
    ];
    if let Some(link) = record.links.get(position) {
        lines.extend(link.reference_flow.map(|flow| format!("flow file: {}", Figure(flow))));
        lines.push(format!("cost: {}", Figure(link.cost)));
    }
    lines
}

pub(super) fn road_map(record: &Record, positions: &MapPositions<'_>, roads: &Roads<'_>) -> Panel {
    let ramp = Ramp::of_amounts(positions.amount(), positions.estimate.iter().copied());
    let values: Vec<_> =
        positions.estimate.iter().map(|&mass| (mass > 0.0).then_some(mass)).collect();
    let drawing = roads.draw(&values, &ramp, |link| describe(record, positions, link));
    let title = if positions.is_traffic { "Learned flows" } else { "The estimate on the map" };
    let layout = match roads.map.coordinates {
        Some(_) => "",
        None => " The network has no coordinates, so the layout follows its links.",
    };
    let caption =
        format!("Traffic keeps to the right. Grey links are empty in the estimate.{layout}");
    Panel::new("map", title, &caption, drawing)
}

fn heat_maps<'a>(
    positions: &'a MapPositions<'_>,
    tiles: &'a Tiles,
) -> impl Iterator<Item = Panel> + 'a {
    let populations = [
        ("estimate", "The estimate M", Some(&positions.estimate)),
        ("crowd", "The crowd", Some(&positions.crowd)),
        ("equilibrium", "The equilibrium", positions.equilibrium.as_ref()),
    ];
    let all = populations.iter().filter_map(|(.., shares)| *shares).flatten().copied();
    let ramp = Ramp::of_amounts("share of vehicles per cell", all);
    populations.into_iter().filter_map(move |(name, title, shares)| {
        let caption = "The maps share one scale. Any grey cells are walls.";
        Some(Panel::new(&format!("map-{name}"), title, caption, tiles.draw(shares?, &ramp)))
    })
}

/// Against the best reference at hand: a flow file, the equilibrium, or else the crowd.
pub(super) fn agreement(record: &Record, positions: &MapPositions<'_>) -> Panel {
    // A flow file may cover only some links.
    let is_counted = |link: &usize| record.links[*link].reference_flow.is_some();
    let counted: Vec<usize> = (0..record.links.len()).filter(is_counted).collect();
    let published: Vec<f64> =
        record.links.iter().map(|link| link.reference_flow.unwrap_or(0.0)).collect();
    let (other, reference) = match &positions.equilibrium {
        _ if !counted.is_empty() => ("flow file", &published),
        Some(found) => ("equilibrium", found),
        _ => ("crowd", &positions.crowd),
    };
    let shown = if counted.is_empty() { (0..reference.len()).collect() } else { counted };
    let dots = |name: &str, colour: Colour, amounts: &[f64]| {
        let points = shown.iter().map(|&position| (reference[position], Some(amounts[position])));
        Series::new(name, colour, Style::Dots, points)
    };
    let diagonal = [0.0, reference.iter().copied().fold(0.0, f64::max)].map(|end| (end, Some(end)));
    let mut series = vec![Series::new("equal", Colour::Muted, Style::Guide(0), diagonal)];
    series.extend((other != "crowd").then(|| dots("crowd", CROWD, &positions.crowd)));
    series.push(dots("estimate", LEARNER, &positions.estimate));
    let amount = positions.amount();
    let x = Axis::zero_based(&format!("{amount} in the {other}"));
    let mut plot = Plot::new(x, Axis::zero_based(amount), series);
    let miss = |position: usize| (positions.estimate[position] - reference[position]).abs();
    let mut worst = shown.clone();
    sort_falling(&mut worst, |&state| miss(state));
    let tips = worst.into_iter().take(MOST_TOOLTIPS);
    let tips = tips.map(|position| {
        (reference[position], positions.estimate[position], describe(record, positions, position))
    });
    (plot.height, plot.tooltips) = (320.0, Some(tips.collect()));
    let caption = format!(
        "Each {} is a point, on the diagonal if it agrees with the {other}.",
        positions.noun
    );
    plot.panel("agreement", &format!("Learned against the {other}"), &caption)
}
