//! Two rulers around an area, with room for their labels.

use super::axis::Ruler;
use super::{Anchor, Area, Drawing, Path, WIDTH, Xy, text, ticks};

const LINE: f64 = 14.0;
/// From the x axis to its labels' baseline. An exponent in the corner must clear the lowest y label.
const DROP: f64 = 21.0;
const LONGEST_NAME: f64 = 110.0;

#[derive(Debug)]
pub(super) struct Frame {
    pub x: Ruler,
    pub y: Ruler,
    pub area: Area,
}

impl Frame {
    pub fn new(x: Ruler, y: Ruler, height: f64) -> Self {
        let widest = y.ticks.iter().map(|tick| text::width(&tick.label)).fold(20.0, f64::max);
        let titles = text::wrap(&y.label, height).len() as f64;
        let left = (titles * LINE + widest.min(LONGEST_NAME) + 16.0).round();
        Self { x, y, area: Area { left, top: 10.0, right: WIDTH - 14.0, bottom: 10.0 + height } }
    }

    pub fn place(&self, x: f64, y: f64) -> Xy {
        let Area { left, top, right, bottom } = self.area;
        [left + self.x.share(x) * (right - left), bottom - self.y.share(y) * (bottom - top)]
    }

    /// The width that each name on the x axis has to itself.
    pub fn slot(&self) -> f64 {
        (self.area.right - self.area.left) / self.x.ticks.len().max(1) as f64
    }

    pub fn draw(&self, has_grid: bool) -> Drawing {
        let Area { left, top, right, bottom } = self.area;
        let mut drawing = Drawing::new(bottom + DROP - 12.0);
        let mut axes = Path::through([[left, top], [left, bottom], [right, bottom]]);
        let mut grid = Path::default();
        let crowding = self.y.ticks.len() as f64 * LINE / (bottom - top);
        let every = ticks::round_step(crowding.max(1.0), 1.0).round();
        for tick in self.y.ticks.iter().step_by(every as usize) {
            let [_, y] = self.place(0.0, tick.value);
            axes.line([[left - 4.0, y], [left, y]]);
            grid.line([[left, y], [right, y]]);
            let label = text::shorten(&tick.label, LONGEST_NAME);
            drawing.text("tick", [left - 7.0, y + 4.0], Anchor::End, &label);
        }
        for x in self.label_x(&mut drawing) {
            axes.line([[x, bottom], [x, bottom + 4.0]]);
            if !self.x.is_named() {
                grid.line([[x, top], [x, bottom]]);
            }
        }
        if has_grid {
            drawing.path("grid", grid);
        }
        drawing.path("axis", axes);
        for (index, line) in text::wrap(&self.y.label, bottom - top).iter().enumerate() {
            let at = [12.0 + index as f64 * LINE, (top + bottom) / 2.0];
            drawing.turned_text("label", at, Anchor::Middle, -90, line);
        }
        for line in text::wrap(&self.x.label, right - left) {
            let at = [(left + right) / 2.0, drawing.extend(LINE + 3.0) + 13.0];
            drawing.text("label", at, Anchor::Middle, &line);
        }
        drawing
    }

    /// Returns where the labelled ticks are.
    fn label_x(&self, drawing: &mut Drawing) -> Vec<f64> {
        let (ticks, baseline) = (&self.x.ticks, self.area.bottom + DROP);
        let places: Vec<f64> = ticks.iter().map(|tick| self.place(tick.value, 0.0)[0]).collect();
        let gap = places.windows(2).map(|pair| pair[1] - pair[0]).fold(self.slot() * 2.0, f64::min);
        let widest = ticks.iter().map(|tick| text::width(&tick.label)).fold(0.0, f64::max);
        let wrapped = |label: &str| text::wrap(label, self.slot() - 3.0);
        let is_numeric = !self.x.is_named()
            || ticks.iter().all(|tick| tick.label.len() < 8 && tick.label.parse::<f64>().is_ok());
        let is_upright = !is_numeric
            && ticks.iter().any(|tick| wrapped(&tick.label).iter().any(|line| line.ends_with('…')));
        let needed = match (is_numeric, is_upright) {
            (true, _) => widest + 6.0,
            (_, true) => LINE - 1.0,
            _ => 0.0,
        };
        let every = match needed / gap.max(1e-3) {
            ..=1.0 => 1,
            crowding if self.x.is_named() => ticks::round_step(crowding, 1.0).round() as usize,
            crowding => crowding.ceil() as usize,
        };
        let mut depth = LINE;
        for (tick, &x) in ticks.iter().zip(&places).step_by(every) {
            if is_upright {
                let label = text::shorten(&tick.label, LONGEST_NAME);
                depth = depth.max(text::width(&label));
                drawing.turned_text("tick", [x + 4.0, baseline - LINE], Anchor::End, -90, &label);
                continue;
            }
            let lines = if is_numeric { vec![tick.label.clone()] } else { wrapped(&tick.label) };
            depth = depth.max(lines.len() as f64 * LINE);
            for (index, line) in lines.iter().enumerate() {
                let at = [x.min(WIDTH - text::width(line) / 2.0), baseline + index as f64 * LINE];
                drawing.text("tick", at, Anchor::Middle, line);
            }
        }
        drawing.extend(depth + 2.0);
        places.into_iter().step_by(every).collect()
    }
}
