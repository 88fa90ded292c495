//! Lines, dots and bars on two axes.

use super::frame::Frame;
use super::legend::legend;
use super::series::Lane;
use super::{Anchor, Area, Axis, Drawing, Hover, Panel, Series, Spot, Style};
use crate::basics::figure::Figure;
use crate::basics::order::sort_rising;
use crate::results::study::Point;

#[derive(Debug)]
pub(crate) struct Plot {
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    pub height: f64,
    /// What stands at each x, where its number alone would not say.
    pub headings: Vec<(f64, String)>,
    /// In place of the values at each x.
    pub tooltips: Option<Vec<(f64, f64, Vec<String>)>>,
}

/// Empty axes, for a script to draw on.
#[derive(Debug)]
pub(crate) struct Drawn {
    pub drawing: Drawing,
    pub area: Area,
    pub x_ends: [f64; 2],
    pub y_ends: [f64; 2],
}

impl Plot {
    pub fn new(x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self { x, y, series, height: 210.0, headings: Vec::new(), tooltips: None }
    }

    pub fn is_empty(&self) -> bool {
        self.series.iter().all(|series| series.points.is_empty())
    }

    pub fn panel(self, name: &str, title: &str, caption: &str) -> Panel {
        let (drawing, left_out) = self.draw();
        let remark = match left_out {
            0 => String::new(),
            _ => format!(" Points left out, as a log axis has no zero: {left_out}."),
        };
        Panel::new(name, title, format!("{caption}{remark}").trim(), drawing)
    }

    /// The axes that would hold the series, and nothing on them.
    pub fn blank(&self) -> Drawn {
        let frame = self.frame();
        let (x_ends, y_ends) = (frame.x.ends, frame.y.ends);
        Drawn { drawing: frame.draw(true), area: frame.area, x_ends, y_ends }
    }

    fn frame(&self) -> Frame {
        let points = self.series.iter().flat_map(|series| &series.points);
        let x = self.x.fit(points.clone().map(|point| point.x), 0.03);
        let heights = points.filter(|point| x.can_show(point.x));
        let heights = heights.flat_map(|point| point.band.into_iter().flatten().chain([point.y]));
        let y = self.y.fit(heights, 0.06);
        Frame::new(x, y, self.height)
    }

    /// Also counts the points that cannot be shown.
    fn draw(mut self) -> (Drawing, usize) {
        let frame = &self.frame();
        let (mut drawing, area, mut left_out) = (frame.draw(true), frame.area, 0);
        for series in &mut self.series {
            let count = series.points.len();
            series.points.retain(|point| frame.x.can_show(point.x) && frame.y.can_show(point.y));
            sort_rising(&mut series.points, |point| point.x);
            left_out += count - series.points.len();
        }
        self.series.retain(|series| !series.points.is_empty());
        if self.series.is_empty() {
            let middle = [(area.left + area.right) / 2.0, (area.top + area.bottom) / 2.0];
            drawing.text("tick", middle, Anchor::Middle, "No values to show");
        }
        let lanes = self.lanes(frame);
        for (series, &lane) in self.series.iter().zip(&lanes) {
            series.draw_band(&mut drawing, frame, lane);
        }
        for (series, &lane) in self.series.iter().zip(&lanes) {
            series.draw(&mut drawing, frame, lane);
        }
        let keyed: Vec<&Series> = self.series.iter().filter(|one| !one.name.is_empty()).collect();
        let names: Vec<&str> = keyed.iter().map(|series| &*series.name).collect();
        legend(&mut drawing, &names, |drawing, index, at| keyed[index].draw_key(drawing, at));
        drawing.hover = Some(match self.tooltips.take() {
            Some(tips) => {
                let spots =
                    tips.into_iter().map(|(x, y, lines)| Spot::new(frame.place(x, y), lines));
                Hover::Spots { spots: spots.collect() }
            }
            None => Hover::Columns { area, spots: self.columns(frame) },
        });
        (drawing, left_out)
    }

    /// Bars and dots stand side by side within a name's slot.
    fn lanes(&self, frame: &Frame) -> Vec<Lane> {
        let needs_one = |series: &Series| {
            frame.x.is_named() && matches!(series.style, Style::Bars | Style::Dots)
        };
        let count = self.series.iter().filter(|series| needs_one(series)).count() as f64;
        let has_bars = self.series.iter().any(|series| series.style == Style::Bars);
        let width = (0.75 * frame.slot() / count).min(if has_bars { 36.0 } else { 12.0 });
        let mut offset = -width * (count + 1.0) / 2.0;
        let lanes = self.series.iter().map(|series| {
            if !needs_one(series) {
                return Lane::default();
            }
            offset += width;
            Lane { offset, width }
        });
        lanes.collect()
    }

    fn columns(&self, frame: &Frame) -> Vec<Spot> {
        let mut points: Vec<(&str, &Point)> = (self.series.iter())
            .filter(|series| !(series.name.is_empty() && matches!(series.style, Style::Guide(_))))
            .flat_map(|series| series.points.iter().map(|point| (&*series.name, point)))
            .collect();
        sort_rising(&mut points, |(_, point)| point.x);
        let spots = points.chunk_by(|(_, a), (_, b)| a.x == b.x).map(|column| {
            let first = column[0].1;
            let values = column.iter().map(|&(name, point)| {
                let name = if name.is_empty() { &frame.y.label } else { name };
                let band =
                    point.band.map(|[low, high]| format!(" ({} to {})", Figure(low), Figure(high)));
                format!("{name}: {}{}", frame.y.describe(point.y), band.unwrap_or_default())
            });
            let heading = match self.headings.iter().find(|(x, _)| *x == first.x) {
                Some((_, heading)) => heading.clone(),
                None if frame.x.is_named() => frame.x.describe(first.x),
                None => format!("{}: {}", frame.x.label, frame.x.describe(first.x)),
            };
            Spot::new(frame.place(first.x, first.y), [heading].into_iter().chain(values).collect())
        });
        spots.collect()
    }
}
