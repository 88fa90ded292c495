//! Paths and texts at fixed places. Their classes are those of `chart.css`.

use serde::Serialize;

use super::area::{Area, Xy};
use super::{Hover, text};

/// Narrow enough that its text is still legible when it is scaled to a phone.
pub(crate) const WIDTH: f64 = 420.0;

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub(crate) enum Mark {
    Path { class: String, data: String },
    Text { class: &'static str, at: Xy, anchor: Anchor, turn: i32, text: String, power: String },
}

#[derive(Debug, Serialize)]
pub(crate) struct Drawing {
    width: u32,
    height: u32,
    pub marks: Vec<Mark>,
    #[serde(skip)]
    pub hover: Option<Hover>,
}

impl Drawing {
    pub fn new(height: f64) -> Self {
        Self { width: WIDTH as u32, height: height.ceil() as u32, marks: Vec::new(), hover: None }
    }

    /// Adds a strip at the bottom, and returns where it begins.
    pub fn extend(&mut self, height: f64) -> f64 {
        let top = self.height;
        self.height += height.ceil() as u32;
        f64::from(top)
    }

    pub fn path(&mut self, class: impl Into<String>, path: Path) {
        if !path.data.is_empty() {
            self.marks.push(Mark::Path { class: class.into(), data: path.data });
        }
    }

    /// `at` is on the baseline.
    pub fn text(&mut self, class: &'static str, at: Xy, anchor: Anchor, words: &str) {
        self.turned_text(class, at, anchor, 0, words);
    }

    pub fn turned_text(
        &mut self,
        class: &'static str,
        at: Xy,
        anchor: Anchor,
        turn: i32,
        words: &str,
    ) {
        let (text, power) = text::split_power(words);
        let at = at.map(|along| (along * 10.0).round() / 10.0);
        let (text, power) = (text::printable(text), power.to_owned());
        self.marks.push(Mark::Text { class, at, anchor, turn, text, power });
    }
}

/// SVG path data, to a tenth of a unit. Steps are relative, which keeps a large map small.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    data: String,
    pen: [i64; 2],
}

impl Path {
    pub fn through(points: impl IntoIterator<Item = Xy>) -> Self {
        let mut path = Self::default();
        path.line(points);
        path
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Xy>) {
        for (index, point) in points.into_iter().enumerate() {
            let next = point.map(|along| (along.clamp(-1e6, 1e6) * 10.0).round() as i64);
            let [across, down] = [next[0] - self.pen[0], next[1] - self.pen[1]];
            match (index, across, down) {
                (0, ..) => self.command('m', &[across, down]),
                (_, _, 0) => self.command('h', &[across]),
                (_, 0, _) => self.command('v', &[down]),
                _ => self.command('l', &[across, down]),
            }
            self.pen = next;
        }
    }

    pub fn polygon(&mut self, corners: impl IntoIterator<Item = Xy>) {
        let mut corners = corners.into_iter().peekable();
        if let Some(&first) = corners.peek() {
            self.line(corners.chain([first]));
            self.data.push('z');
        }
    }

    pub fn rectangle(&mut self, Area { left, top, right, bottom }: Area) {
        self.line([[left, top], [right, top], [right, bottom], [left, bottom]]);
    }

    pub fn circle(&mut self, centre: Xy, radius: f64) {
        self.capsule(centre, 0.0, radius);
    }

    /// A circle, pulled apart by `stretch` to each side.
    pub fn capsule(&mut self, [x, y]: Xy, stretch: f64, radius: f64) {
        self.line([[x + stretch, y - radius]]);
        let [radius, straight] = [radius, 2.0 * stretch].map(|size| (size * 10.0).round() as i64);
        for side in [1, -1] {
            self.command('a', &[radius, radius, 0, 0, 10, 0, 2 * side * radius]);
            if straight > 0 {
                self.command('h', &[-side * straight]);
            }
        }
    }

    /// By hand, because formatting floats would be most of a report's cost.
    fn command(&mut self, letter: char, tenths: &[i64]) {
        fn push_whole(data: &mut String, whole: u64) {
            if whole >= 10 {
                push_whole(data, whole / 10);
            }
            data.push(char::from(b'0' + (whole % 10) as u8));
        }
        self.data.push(letter);
        for (index, &value) in tenths.iter().enumerate() {
            if value < 0 {
                self.data.push('-');
            } else if index > 0 {
                self.data.push(' ');
            }
            let size = value.unsigned_abs();
            push_whole(&mut self.data, size / 10);
            if size % 10 != 0 {
                self.data.push('.');
                push_whole(&mut self.data, size % 10);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn relative_steps_do_not_gather_rounding_errors() {
        let path = Path::through([[10.0, 20.26], [10.04, 5.0], [10.08, 5.0], [0.0, 105.5]]);
        assert_eq!(path.data, "m10 20.3v-15.3h0.1l-10.1 100.5");
    }
}
