//! An axis as asked for, and the ruler that results from fitting it to values.

use super::ticks::{self, Tick};
use crate::basics::figure::{Count, Figure};
use crate::results::study::Scale;

/// Beyond these a difference or a ratio of two values could overflow.
const LARGEST: f64 = 1e150;
const SMALLEST: f64 = 1e-150;

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(super) label: String,
    scale: Scale,
    starts_at_zero: bool,
}

#[derive(Debug)]
pub(super) struct Ruler {
    pub label: String,
    pub scale: Scale,
    pub ends: [f64; 2],
    pub ticks: Vec<Tick>,
}

impl Axis {
    pub fn new(label: &str, scale: Scale) -> Self {
        Self { label: label.to_owned(), scale, starts_at_zero: false }
    }

    pub fn linear(label: &str) -> Self {
        Self::new(label, Scale::Linear)
    }

    pub fn zero_based(label: &str) -> Self {
        Self { starts_at_zero: true, ..Self::linear(label) }
    }

    pub fn log(label: &str) -> Self {
        Self::new(label, Scale::Log)
    }

    pub fn named(label: &str, names: Vec<String>) -> Self {
        Self::new(label, Scale::Named(names))
    }

    /// Leaves `margin`, a share of the range, free at both ends. With nothing above zero, a log
    /// axis turns linear.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64> + Clone, margin: f64) -> Ruler {
        let values = values.filter(|value| value.abs() <= LARGEST);
        let positive = extent(values.clone().filter(|value| *value >= SMALLEST));
        let (scale, ends, ticks) = match (&self.scale, positive) {
            (Scale::Named(names), _) => {
                let ticks = names.iter().enumerate();
                let ticks = ticks.map(|(at, name)| Tick { value: at as f64, label: name.clone() });
                (self.scale.clone(), [-0.5, names.len().max(1) as f64 - 0.5], ticks.collect())
            }
            (Scale::Log, Some([low, high])) => {
                let room = if high / low < 1.001 { 2.5 } else { (high / low).powf(margin) };
                let [low, high] = [low / room, high * room];
                (Scale::Log, [low, high], ticks::logarithmic(low, high))
            }
            _ => {
                let is_whole = values.clone().all(|value| value.fract() == 0.0);
                let [low, high] = self.linear_ends(extent(values).unwrap_or([0.0, 1.0]), margin);
                let step = ticks::round_step(high - low, 6.5);
                let step = if is_whole && high - low >= 2.0 { step.max(1.0) } else { step };
                (Scale::Linear, [low, high], ticks::linear(low, high, step))
            }
        };
        Ruler { label: self.label.clone(), scale, ends, ticks }
    }

    fn linear_ends(&self, [low, high]: [f64; 2], margin: f64) -> [f64; 2] {
        let low = if self.starts_at_zero { low.min(0.0) } else { low };
        let size = low.abs().max(high.abs());
        let room = match high - low {
            _ if size < SMALLEST => return [0.0, 1.0],
            span if span < 1e-6 * size => 0.5 * size,
            span => margin * span,
        };
        [if self.starts_at_zero && low == 0.0 { 0.0 } else { low - room }, high + room]
    }
}

fn extent(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    values.map(|value| [value; 2]).reduce(|[low, high], [next, _]| [low.min(next), high.max(next)])
}

impl Ruler {
    pub fn is_named(&self) -> bool {
        matches!(self.scale, Scale::Named(_))
    }

    pub fn can_show(&self, value: f64) -> bool {
        match self.scale {
            Scale::Linear => value.abs() <= LARGEST,
            Scale::Log => (SMALLEST..=LARGEST).contains(&value),
            Scale::Named(_) => (self.ends[0]..=self.ends[1]).contains(&value),
        }
    }

    /// How far along `value` lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let [low, high] = self.ends;
        let value = value.max(low).min(high);
        match self.scale {
            Scale::Log => (value / low).ln() / (high / low).ln(),
            _ => (value - low) / (high - low),
        }
    }

    pub fn describe(&self, value: f64) -> String {
        match &self.scale {
            Scale::Named(names) => names.get(value.round() as usize).cloned().unwrap_or_default(),
            _ if value.fract() == 0.0 && (0.0..1e12).contains(&value) => {
                Count(value as u64).to_string()
            }
            _ => Figure(value).to_string(),
        }
    }
}
