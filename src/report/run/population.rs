//! The estimate, the crowd and the equilibrium at the end of the run.

use super::{CROWD, LEARNER};
use crate::figure::{Figure, Maybe};
use crate::record::Record;
use crate::report::chart::{Axis, Colour, Panel, Plot, Ramp, Series, Style};
use crate::report::map::{Roads, Tiles};
use crate::report::sites::{Geometry, Lineup, Sites};

const MOST_POINTS: usize = 300;
const MOST_TOOLTIPS: usize = 500;

pub(super) fn panels(record: &Record, sites: &Sites<'_>) -> Vec<Panel> {
    let lineup = sites.line_up(MOST_POINTS);
    let mut panels = match &sites.geometry {
        Geometry::Network(roads) => vec![road_map(record, sites, roads), agreement(record, sites)],
        Geometry::Grid(tiles) => {
            heat_maps(sites, tiles).chain([agreement(record, sites)]).collect()
        }
        Geometry::Ring { .. } | Geometry::States => Vec::new(),
    };
    panels.extend([overlay(sites, &lineup), differences(sites, &lineup)]);
    panels
}

fn along(lineup: &Lineup, y: Axis, series: Vec<Series>) -> Plot {
    let mut plot = Plot::new(lineup.axis.clone(), y, series);
    plot.headings = lineup.positions().zip(lineup.headings.iter().cloned()).collect();
    plot
}

fn overlay(sites: &Sites<'_>, lineup: &Lineup) -> Panel {
    let (styles, reference) = match (lineup.is_named, lineup.is_ranked) {
        (true, _) => ([Style::Bars; 3], Colour::Muted),
        (_, true) => ([Style::Dots, Style::Dots, Style::Guide(0)], Colour::Ink),
        _ => ([Style::Ribbon, Style::Line, Style::Guide(0)], Colour::Ink),
    };
    let populations = [
        ("crowd", CROWD, Some(&sites.crowd)),
        ("estimate M", LEARNER, Some(&sites.estimate)),
        ("equilibrium", reference, sites.equilibrium.as_ref()),
    ];
    let series =
        populations.into_iter().zip(styles).filter_map(|((name, colour, amounts), style)| {
            Some(Series::new(name, colour, style, lineup.points(amounts?)))
        });
    let (title, reference) = match sites.equilibrium {
        Some(_) => ("Estimate, crowd and equilibrium", "The equilibrium is solved from the model."),
        None => ("Estimate and crowd", "The referee found no equilibrium to draw."),
    };
    let caption = format!(
        "The learner's final estimate, and the crowd's census under the final policy, averaged \
         over time. {reference}{}",
        lineup.remark
    );
    along(lineup, Axis::zero_based(sites.amount()), series.collect()).panel(
        "population",
        title,
        &caption,
    )
}

fn differences(sites: &Sites<'_>, lineup: &Lineup) -> Panel {
    let style = match (lineup.is_named, lineup.is_ranked) {
        (true, _) => Style::Bars,
        (_, true) => Style::Dots,
        _ => Style::Line,
    };
    let (other, base) =
        sites.equilibrium.as_ref().map_or(("crowd", &sites.crowd), |found| ("equilibrium", found));
    let less_base = |name: &str, colour: Colour, amounts: &[f64]| {
        let gaps: Vec<f64> = amounts.iter().zip(base).map(|(amount, base)| amount - base).collect();
        Series::new(&format!("{name} − {other}"), colour, style, lineup.points(&gaps))
    };
    let mut series =
        vec![Series::new("", Colour::Muted, Style::Guide(0), [(lineup.first, Some(0.0))])];
    series.extend(sites.equilibrium.is_some().then(|| less_base("crowd", CROWD, &sites.crowd)));
    series.push(less_base("estimate", LEARNER, &sites.estimate));
    let caption = format!(
        "The same figures with the {other} taken away, on a scale that shows what is left.{}",
        lineup.remark
    );
    along(lineup, Axis::linear(&format!("difference in {}", sites.amount())), series).panel(
        "difference",
        &format!("Difference from the {other}"),
        &caption,
    )
}

fn describe(record: &Record, sites: &Sites<'_>, site: usize) -> Vec<String> {
    let mut lines = vec![
        sites.heading(site),
        format!("estimate: {}", Figure(sites.estimate[site])),
        format!("crowd: {}", Figure(sites.crowd[site])),
        format!("equilibrium: {}", Maybe(sites.equilibrium.as_ref().map(|found| found[site]))),
    ];
    if let Some(link) = record.links.get(site) {
        lines.extend(link.reference_flow.map(|flow| format!("flow file: {}", Figure(flow))));
        lines.push(format!("cost: {}", Figure(link.cost)));
    }
    lines
}

fn road_map(record: &Record, sites: &Sites<'_>, roads: &Roads<'_>) -> Panel {
    let ramp = Ramp::of_amounts(sites.amount(), sites.estimate.iter().copied());
    let values: Vec<_> = sites.estimate.iter().map(|&mass| (mass > 0.0).then_some(mass)).collect();
    let drawing = roads.draw(&values, &ramp, |link| describe(record, sites, link));
    let title = if sites.is_traffic { "Learned flows" } else { "The estimate on the map" };
    let layout = match roads.map.coordinates {
        Some(_) => "",
        None => " The network has no coordinates, so the layout follows its links.",
    };
    let caption =
        format!("Traffic keeps to the right. Grey links are empty in the estimate.{layout}");
    Panel::new("map", title, &caption, drawing)
}

fn heat_maps<'a>(sites: &'a Sites<'_>, tiles: &'a Tiles) -> impl Iterator<Item = Panel> + 'a {
    let populations = [
        ("estimate", "The estimate M", Some(&sites.estimate)),
        ("crowd", "The crowd", Some(&sites.crowd)),
        ("equilibrium", "The equilibrium", sites.equilibrium.as_ref()),
    ];
    let all = populations.iter().filter_map(|(.., shares)| *shares).flatten().copied();
    let ramp = Ramp::of_amounts("share of vehicles per cell", all);
    populations.into_iter().filter_map(move |(name, title, shares)| {
        let caption = "The maps share one scale. Any grey cells are walls.";
        Some(Panel::new(&format!("map-{name}"), title, caption, tiles.draw(shares?, &ramp)))
    })
}

/// Against the best reference at hand: a flow file, the equilibrium, or else the crowd.
fn agreement(record: &Record, sites: &Sites<'_>) -> Panel {
    let published: Option<Vec<f64>> = record.links.iter().map(|link| link.reference_flow).collect();
    let (other, reference) = match (&published, &sites.equilibrium) {
        (Some(flows), _) if sites.is_traffic => ("flow file", flows),
        (_, Some(found)) => ("equilibrium", found),
        _ => ("crowd", &sites.crowd),
    };
    let dots = |name: &str, colour: Colour, amounts: &[f64]| {
        let points = reference.iter().zip(amounts).map(|(&x, &y)| (x, Some(y)));
        Series::new(name, colour, Style::Dots, points)
    };
    let diagonal = [0.0, reference.iter().copied().fold(0.0, f64::max)].map(|end| (end, Some(end)));
    let mut series = vec![Series::new("equal", Colour::Muted, Style::Guide(0), diagonal)];
    series.extend((other != "crowd").then(|| dots("crowd", CROWD, &sites.crowd)));
    series.push(dots("estimate", LEARNER, &sites.estimate));
    let amount = sites.amount();
    let x = Axis::zero_based(&format!("{amount} in the {other}"));
    let mut plot = Plot::new(x, Axis::zero_based(amount), series);
    let miss = |site: usize| (sites.estimate[site] - reference[site]).abs();
    let mut worst: Vec<usize> = (0..reference.len()).collect();
    worst.sort_by(|&a, &b| miss(b).total_cmp(&miss(a)));
    let tips = worst.into_iter().take(MOST_TOOLTIPS);
    let tips =
        tips.map(|site| (reference[site], sites.estimate[site], describe(record, sites, site)));
    (plot.height, plot.tooltips) = (320.0, Some(tips.collect()));
    let caption =
        format!("Each {} is a point, on the diagonal if it agrees with the {other}.", sites.noun);
    plot.panel("agreement", &format!("Learned against the {other}"), &caption)
}
