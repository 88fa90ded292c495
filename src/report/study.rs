//! The page of a sweep or a reproduction.

use super::chart::{Axis, Colour, Panel, Plot, Series, Style};
use super::page::{Page, Section, Table};
use crate::results::study::{self, Scale, Study};

pub(super) fn page(study: &Study) -> Page {
    let sections = study.sections.iter().map(|section| Section {
        paragraphs: section.paragraphs.clone(),
        panels: section.plots.iter().map(panel).collect(),
        tables: section.tables.iter().map(|table| Table::new(&table.header, &table.rows)).collect(),
        ..Section::new(&section.heading)
    });
    Page { title: study.title.clone(), sections: sections.collect(), ..Page::default() }
}

fn panel(plot: &study::Plot) -> Panel {
    // A line between two names would suggest something in between.
    let style = if matches!(plot.x.scale, Scale::Named(_)) { Style::Dots } else { Style::Line };
    let (mut measurements, mut guides) = (0.., 0..);
    let series = plot.series.iter().map(|series| {
        let (colour, style) = if series.is_guide {
            (Colour::Muted, Style::Guide(guides.next().unwrap_or(0)))
        } else {
            (Colour::Series(measurements.next().unwrap_or(0)), style)
        };
        Series { name: series.name.clone(), colour, style, points: series.points.clone() }
    });
    let [x, y] = [&plot.x, &plot.y].map(|axis| Axis::new(&axis.label, axis.scale.clone()));
    Plot::new(x, y, series.collect()).panel(&plot.name, &plot.title, &plot.caption)
}
