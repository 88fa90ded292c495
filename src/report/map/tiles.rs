//! A grid on the page. A large one is drawn in square blocks of cells.

use crate::report::chart::{Area, Drawing, Hover, Ramp, WIDTH, Xy, paint, rounded};

use crate::report::means::means;

const MOST_ACROSS: usize = 100;
const TALLEST: f64 = 290.0;

#[derive(Debug)]
pub(crate) struct Tiles {
    /// By map position. Tiles are counted row by row from the top.
    pub tile_of: Vec<usize>,
    pub side: f64,
    columns: usize,
    rows: usize,
    block: usize,
    area: Area,
}

impl Tiles {
    pub fn new(width: usize, height: usize, cells: &[[usize; 2]]) -> Self {
        let block = width.max(height).div_ceil(MOST_ACROSS);
        let (columns, rows) = (width.div_ceil(block), height.div_ceil(block));
        let side = f64::min((WIDTH - 20.0) / columns as f64, TALLEST / rows as f64).min(60.0);
        let half = side * columns as f64 / 2.0;
        let (left, right) = (WIDTH / 2.0 - half, WIDTH / 2.0 + half);
        let area = Area { left, top: 6.0, right, bottom: 6.0 + side * rows as f64 };
        let tile_of = cells.iter().map(|[x, y]| y / block * columns + x / block).collect();
        Self { tile_of, side, columns, rows, block, area }
    }

    pub fn count(&self) -> usize {
        self.columns * self.rows
    }

    /// The top left.
    pub fn corner(&self, tile: usize) -> Xy {
        let (column, row) = ((tile % self.columns) as f64, (tile / self.columns) as f64);
        [self.area.left + self.side * column, self.area.top + self.side * row]
    }

    pub fn walls(&self) -> Drawing {
        let mut walls = vec![Some(0); self.count()];
        self.tile_of.iter().for_each(|&tile| walls[tile] = None);
        let mut drawing = Drawing::new(self.area.bottom + 4.0);
        paint(&mut drawing, self.area, self.columns, &walls, |_| "cell wall".into());
        drawing
    }

    /// A heat map of values by map position.
    pub fn draw(&self, values: &[f64], ramp: &Ramp) -> Drawing {
        let means = means(&self.tile_of, self.count(), values.iter().copied());
        let levels: Vec<_> = means.iter().map(|mean| mean.map(|mean| ramp.level(mean))).collect();
        let mut drawing = self.paint(&levels, |level| format!("cell h{level}"));
        ramp.draw(&mut drawing);
        let values = means.into_iter().map(|mean| mean.map(rounded)).collect();
        drawing.hover = Some(self.hover(&ramp.label, values, Vec::new()));
        drawing
    }

    pub fn paint(&self, levels: &[Option<usize>], class: impl Fn(usize) -> String) -> Drawing {
        let mut drawing = self.walls();
        paint(&mut drawing, self.area, self.columns, levels, class);
        drawing
    }

    pub fn hover(&self, label: &str, values: Vec<Option<f64>>, names: Vec<String>) -> Hover {
        let [columns, rows] =
            [("column", self.columns), ("row", self.rows)].map(|(noun, count)| {
                (0..count).map(|index| format!("{noun} {}", index * self.block)).collect()
            });
        Hover::Cells { area: self.area, columns, rows, label: label.to_owned(), values, names }
    }
}
