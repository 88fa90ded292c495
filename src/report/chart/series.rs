//! One set of points, and its look. Series differ in shape or dashes as well as in colour.

use std::fmt;

use super::frame::Frame;
use super::{Area, Drawing, Path, Xy};
use crate::results::study::Point;

/// So many series can each have a colour of their own.
pub(crate) const COLOURS: usize = 7;
/// A longer line is clearer without a marker on each point.
const MOST_MARKERS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Colour {
    Series(usize),
    Ink,
    Muted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Line,
    /// A broad, pale line for others to lie on.
    Ribbon,
    /// A line to compare with, in the dashes of this number.
    Guide(usize),
    /// A band is drawn as a whisker.
    Dots,
    Bars,
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub name: String,
    pub colour: Colour,
    pub style: Style,
    pub points: Vec<Point>,
}

/// A series' part of each name's slot, as an offset from the middle and a width.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lane {
    pub offset: f64,
    pub width: f64,
}

impl fmt::Display for Colour {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Series(index) => write!(out, "c{}", index % COLOURS),
            Self::Ink => out.write_str("ink"),
            Self::Muted => out.write_str("muted"),
        }
    }
}

impl Series {
    /// Leaves out the points that have no value.
    pub fn new(
        name: &str,
        colour: Colour,
        style: Style,
        points: impl IntoIterator<Item = (f64, Option<f64>)>,
    ) -> Self {
        let points = points.into_iter().filter_map(|(x, y)| Some(Point { x, y: y?, band: None }));
        Self { name: name.to_owned(), colour, style, points: points.collect() }
    }

    fn is_joined(&self) -> bool {
        matches!(self.style, Style::Line | Style::Ribbon | Style::Guide(_))
    }

    pub(super) fn draw_band(&self, drawing: &mut Drawing, frame: &Frame, lane: Lane) {
        let ends = self.points.iter().filter_map(|point| {
            let ends = point.band?.map(|end| frame.place(point.x, end));
            Some(ends.map(|[x, y]| [x + lane.offset, y]))
        });
        let (ends, mut path) = (ends.collect::<Vec<[Xy; 2]>>(), Path::default());
        if self.is_joined() && ends.len() > 1 {
            let upper = ends.iter().rev().map(|[_, high]| *high);
            path.polygon(ends.iter().map(|[low, _]| *low).chain(upper));
            drawing.path(format!("band {}", self.colour), path);
        } else {
            for ends in ends {
                path.line(ends);
                ends.iter().for_each(|&[x, y]| path.line([[x - 3.0, y], [x + 3.0, y]]));
            }
            drawing.path(format!("whisker {}", self.colour), path);
        }
    }

    pub(super) fn draw(&self, drawing: &mut Drawing, frame: &Frame, lane: Lane) {
        let places = self.points.iter().map(|point| frame.place(point.x, point.y));
        let mut places: Vec<Xy> = places.map(|[x, y]| [x + lane.offset, y]).collect();
        if self.style == Style::Bars {
            let (mut bars, half) = (Path::default(), 0.45 * lane.width);
            let [_, bottom] = frame.place(0.0, 0.0);
            for [x, top] in places {
                bars.rectangle(Area { left: x - half, top, right: x + half, bottom });
            }
            return drawing.path(format!("solid {}", self.colour), bars);
        }
        if let (Style::Guide(_), &[[_, y]]) = (self.style, &places[..]) {
            places = vec![[frame.area.left, y], [frame.area.right, y]];
        }
        self.draw_line(drawing, &places);
        if self.has_markers() {
            let size = match (self.style, places.len()) {
                (Style::Dots, ..=24) | (_, 1) => 3.4,
                (_, ..=150) => 2.2,
                _ => 1.5,
            };
            self.draw_markers(drawing, &places, size);
        }
    }

    pub(super) fn draw_key(&self, drawing: &mut Drawing, [x, y]: Xy) {
        if self.style == Style::Bars {
            let mut swatch = Path::default();
            swatch.rectangle(Area { left: x - 3.0, top: y - 5.0, right: x + 9.0, bottom: y + 5.0 });
            return drawing.path(format!("solid {}", self.colour), swatch);
        }
        self.draw_line(drawing, &[[x - 11.0, y], [x + 11.0, y]]);
        if self.has_markers() {
            self.draw_markers(drawing, &[[if self.is_joined() { x } else { x + 6.0 }, y]], 2.8);
        }
    }

    fn has_markers(&self) -> bool {
        match self.style {
            Style::Line => self.points.len() <= MOST_MARKERS,
            Style::Ribbon => self.points.len() == 1,
            Style::Dots => true,
            Style::Guide(_) | Style::Bars => false,
        }
    }

    fn draw_line(&self, drawing: &mut Drawing, places: &[Xy]) {
        let class = match (self.style, self.colour) {
            (Style::Guide(dashes), _) => format!("guide dash{}", dashes % 4),
            (Style::Ribbon, _) => "ribbon".to_owned(),
            (Style::Line, Colour::Series(index @ COLOURS..)) => {
                format!("line dash{}", (index / COLOURS - 1) % 4)
            }
            (Style::Line, _) => "line".to_owned(),
            _ => return,
        };
        drawing.path(format!("{class} {}", self.colour), Path::through(places.iter().copied()));
    }

    fn draw_markers(&self, drawing: &mut Drawing, places: &[Xy], size: f64) {
        let corners: &[Xy] = match self.colour {
            Colour::Series(index) if index % 5 != 0 => [
                &[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]][..],
                &[[0.0, -1.3], [1.2, 0.9], [-1.2, 0.9]],
                &[[0.0, -1.3], [1.3, 0.0], [0.0, 1.3], [-1.3, 0.0]],
                &[[0.0, 1.3], [1.2, -0.9], [-1.2, -0.9]],
            ][index % 5 - 1],
            _ => &[],
        };
        let (mut path, mut inked) = (Path::default(), std::collections::BTreeSet::new());
        // A marker that another would all but hide is left out, which bounds the size of a cloud.
        let grain = if places.len() > 2000 { 2.0 } else { 1.0 };
        let is_new = |at: &&Xy| inked.insert(at.map(|along| (along / grain) as i32));
        for &[x, y] in places.iter().filter(is_new) {
            if corners.is_empty() {
                path.circle([x, y], size);
            } else {
                path.polygon(
                    corners.iter().map(|[right, down]| [x + size * right, y + size * down]),
                );
            }
        }
        drawing.path(format!("solid {}", self.colour), path);
    }
}
