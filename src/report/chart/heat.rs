//! A table of values as coloured cells.

use super::frame::Frame;
use super::{Area, Axis, Drawing, Hover, LEVELS, Path, Ramp, rounded};

/// The columns or the rows.
#[derive(Debug)]
pub(crate) struct Side {
    pub axis: Axis,
    /// The values at its two edges, unless the axis is named.
    pub ends: [f64; 2],
    /// For tooltips, from the left or from the bottom.
    pub names: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Heat {
    pub columns: Side,
    pub rows: Side,
    pub ramp: Ramp,
}

impl Heat {
    /// `value` is given a column and a row, counted from the bottom left.
    pub fn draw(self, value: impl Fn(usize, usize) -> Option<f64>) -> Drawing {
        let [x, y] =
            [&self.columns, &self.rows].map(|side| side.axis.fit(side.ends.into_iter(), 0.0));
        let (columns, mut rows) = (self.columns.names, self.rows.names);
        let frame = Frame::new(x, y, (rows.len() as f64 * 50.0).clamp(130.0, 210.0));
        let places =
            (0..rows.len()).rev().flat_map(|row| (0..columns.len()).map(move |at| (at, row)));
        let values: Vec<Option<f64>> = places.map(|(column, row)| value(column, row)).collect();
        let levels: Vec<Option<usize>> =
            values.iter().map(|value| value.map(|value| self.ramp.level(value))).collect();
        let mut drawing = frame.draw(false);
        paint(&mut drawing, frame.area, columns.len(), &levels, |level| format!("cell h{level}"));
        self.ramp.draw(&mut drawing);
        rows.reverse();
        drawing.hover = Some(Hover::Cells {
            area: frame.area,
            columns,
            rows,
            label: self.ramp.label,
            values: values.into_iter().map(|value| value.map(rounded)).collect(),
            names: Vec::new(),
        });
        drawing
    }
}

/// Fills `area` row by row from the top, with one path for each level.
pub(crate) fn paint(
    drawing: &mut Drawing,
    area: Area,
    columns: usize,
    levels: &[Option<usize>],
    class: impl Fn(usize) -> String,
) {
    let columns = columns.max(1);
    let width = (area.right - area.left) / columns as f64;
    let height = (area.bottom - area.top) / (levels.len() / columns) as f64;
    let mut paths = vec![Path::default(); LEVELS];
    for (row, cells) in levels.chunks(columns).enumerate() {
        let [top, bottom] = [row, row + 1].map(|edge| area.top + edge as f64 * height);
        let mut start = 0;
        for run in cells.chunk_by(PartialEq::eq) {
            let [left, right] =
                [start, start + run.len()].map(|edge| area.left + edge as f64 * width);
            if let Some(level) = run[0] {
                paths[level].rectangle(Area { left, top, right, bottom });
            }
            start += run.len();
        }
    }
    paths.into_iter().enumerate().for_each(|(level, path)| drawing.path(class(level), path));
}
