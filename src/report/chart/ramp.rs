//! Values as colours, and the bar that explains them.

use super::{Anchor, Area, Drawing, Path, WIDTH, text, ticks};
use crate::basics::figure::Figure;

/// The style sheets have a class `h0`, `h1`, ... for each.
pub(crate) const LEVELS: usize = 24;

#[derive(Clone, Debug)]
pub(crate) struct Ramp {
    pub label: String,
    low: f64,
    high: f64,
    is_root: bool,
}

impl Ramp {
    pub fn between(label: &str, low: f64, high: f64) -> Self {
        let [low, high] = [low, high].map(|end| if end.abs() < 1e150 { end } else { 0.0 });
        let is_spread = high - low > 1e-9 * low.abs().max(1e-100);
        let high = if is_spread { high } else { low + low.abs().max(1.0) };
        Self { label: label.to_owned(), low, high, is_root: false }
    }

    /// From zero. Where a few large values would leave the rest in one colour, by square roots.
    pub fn of_amounts(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let values = values.into_iter().filter(|value| value.is_finite());
        let (count, sum, high) = values.fold((0.0, 0.0, 0.0), |(count, sum, high), value| {
            (count + 1.0, sum + value, value.max(high))
        });
        Self { is_root: high * count > 6.0 * sum, ..Self::between(label, 0.0, high) }
    }

    fn share(&self, value: f64) -> f64 {
        let share = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        if self.is_root { share.sqrt() } else { share }
    }

    pub fn level(&self, value: f64) -> usize {
        ((self.share(value) * LEVELS as f64) as usize).min(LEVELS - 1)
    }

    pub fn draw(&self, drawing: &mut Drawing) {
        let (top, left, length) = (drawing.extend(50.0) + 8.0, 80.0, WIDTH - 160.0);
        for level in 0..LEVELS {
            let [left, right] =
                [level, level + 1].map(|edge| left + length * edge as f64 / LEVELS as f64);
            let mut swatch = Path::default();
            swatch.rectangle(Area { left, top, right, bottom: top + 8.0 });
            drawing.path(format!("cell h{level}"), swatch);
        }
        let (mut notches, mut free_from) = (Path::default(), 0.0);
        for (value, label) in self.ticks() {
            let (x, half) = (left + length * self.share(value), text::width(&label) / 2.0);
            if x - half >= free_from {
                notches.line([[x, top + 8.0], [x, top + 11.0]]);
                drawing.text("tick", [x, top + 23.0], Anchor::Middle, &label);
                free_from = x + half + 4.0;
            }
        }
        drawing.path("axis", notches);
        let scale = if self.is_root { " (square-root scale)" } else { "" };
        let label = format!("{}{scale}", self.label);
        drawing.text("label", [WIDTH / 2.0, top + 38.0], Anchor::Middle, &label);
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        if !self.is_root {
            let step = ticks::round_step(self.high - self.low, 5.5);
            let ticks = ticks::linear(self.low, self.high, step);
            return ticks.into_iter().map(|tick| (tick.value, tick.label)).collect();
        }
        let one_digit = |value: f64| {
            let unit = 10f64.powf(value.log10().floor());
            (value / unit).floor() * unit
        };
        let values = [0.07, 0.3, 1.0].map(|share| one_digit(share * self.high));
        [0.0].into_iter().chain(values).map(|value| (value, Figure(value).to_string())).collect()
    }
}
