//! Lines, dots and bars on two axes.

use super::frame::Frame;
use super::legend::legend;
use super::series::Lane;
use super::{Anchor, Area, Axis, Drawing, Hover, Panel, Series, Spot, Style};
use crate::figure::Figure;
use crate::record::study::Point;

#[derive(Debug)]
pub(crate) struct Plot {
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    pub height: f64,
    /// In place of the values at each x.
    pub tooltips: Option<Vec<(f64, f64, Vec<String>)>>,
}

/// A plot as drawn, for what is added to it afterwards.
#[derive(Debug)]
pub(crate) struct Drawn {
    pub drawing: Drawing,
    pub area: Area,
    pub x_ends: [f64; 2],
    pub y_ends: [f64; 2],
    left_out: usize,
}

impl Plot {
    pub fn new(x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self { x, y, series, height: 210.0, tooltips: None }
    }

    pub fn is_empty(&self) -> bool {
        self.series.iter().all(|series| series.points.is_empty())
    }

    pub fn panel(self, name: &str, title: &str, caption: &str) -> Panel {
        let Drawn { drawing, left_out, .. } = self.draw();
        let remark = match left_out {
            0 => String::new(),
            1 => " One point is left out: the axes have no place for it, as a log axis has none for zero.".into(),
            _ => format!(" {left_out} points are left out: the axes have no place for them, as a log axis has none for zero."),
        };
        Panel::new(name, title, format!("{caption}{remark}").trim(), drawing)
    }

    /// The axes that would hold the series, and nothing on them.
    pub fn blank(mut self) -> Drawn {
        let frame = self.frame();
        self.series.clear();
        let mut drawn = self.draw_on(&frame);
        drawn.drawing = frame.draw(true);
        drawn
    }

    fn draw(self) -> Drawn {
        let frame = self.frame();
        self.draw_on(&frame)
    }

    fn frame(&self) -> Frame {
        let points = self.series.iter().flat_map(|series| &series.points);
        let x = self.x.fit(points.clone().map(|point| point.x), 0.03);
        let heights = points.filter(|point| x.can_show(point.x));
        let heights = heights.flat_map(|point| point.band.into_iter().flatten().chain([point.y]));
        let y = self.y.fit(heights, 0.06);
        Frame::new(x, y, self.height)
    }

    fn draw_on(mut self, frame: &Frame) -> Drawn {
        let (mut drawing, area, mut left_out) = (frame.draw(true), frame.area, 0);
        for series in &mut self.series {
            let count = series.points.len();
            series.points.retain(|point| frame.x.can_show(point.x) && frame.y.can_show(point.y));
            series.points.sort_by(|a, b| a.x.total_cmp(&b.x));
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
        Drawn { drawing, area, x_ends: frame.x.ends, y_ends: frame.y.ends, left_out }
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
            .flat_map(|series| series.points.iter().map(|point| (&*series.name, point)))
            .collect();
        points.sort_by(|(_, a), (_, b)| a.x.total_cmp(&b.x));
        let spots = points.chunk_by(|(_, a), (_, b)| a.x == b.x).map(|column| {
            let first = column[0].1;
            let values = column.iter().map(|&(name, point)| {
                let name = if name.is_empty() { &frame.y.label } else { name };
                let band =
                    point.band.map(|[low, high]| format!(" ({} to {})", Figure(low), Figure(high)));
                format!("{name}: {}{}", frame.y.describe(point.y), band.unwrap_or_default())
            });
            let heading = match frame.x.describe(first.x) {
                name if frame.x.is_named() => name,
                value => format!("{}: {value}", frame.x.label),
            };
            Spot::new(frame.place(first.x, first.y), [heading].into_iter().chain(values).collect())
        });
        spots.collect()
    }
}
