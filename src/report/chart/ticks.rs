//! Round numbers along an axis, and their labels.

use super::text::POWER;

#[derive(Clone, Debug)]
pub(super) struct Tick {
    pub value: f64,
    pub label: String,
}

/// The least of 1, 2 and 5 times a power of ten that cuts `span` into at most `parts`.
pub(super) fn round_step(span: f64, parts: f64) -> f64 {
    let unit = 10f64.powf((span / parts).log10().floor());
    let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| span / (factor * unit) <= parts);
    factor.unwrap_or(10.0) * unit
}

pub(super) fn linear(low: f64, high: f64, step: f64) -> Vec<Tick> {
    let (first, last) = ((low / step - 1e-9).ceil() as i64, (high / step + 1e-9).floor() as i64);
    let is_plain = step >= 0.9e-4 && low.abs().max(high.abs()) < 1e6;
    let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
    let ticks = (first..=last).take(20).map(|index| {
        let value = index as f64 * step;
        let label = match index {
            0 => "0".to_owned(),
            _ if is_plain => format!("{value:.decimals$}"),
            _ => scientific(value),
        };
        Tick { value, label: label.replace('-', "−") }
    });
    ticks.collect()
}

pub(super) fn logarithmic(low: f64, high: f64) -> Vec<Tick> {
    let (first, last) = (low.log10().floor() as i32, high.log10().ceil() as i32);
    let decades = high.log10() - low.log10();
    let every = (decades / 7.0).ceil().max(1.0) as i32;
    let factors: &[f64] = match decades {
        ..1.8 => &[1.0, 2.0, 5.0],
        ..2.6 => &[1.0, 3.0],
        _ => &[1.0],
    };
    let values: Vec<f64> = (first..=last)
        .filter(|power| power % every == 0)
        .flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power)))
        .filter(|value| (low..=high).contains(value))
        .collect();
    if values.len() < 3 && decades < 1.2 {
        return linear(low, high, round_step(high - low, 5.0));
    }
    let is_plain = values.iter().all(|value| (0.9e-3..1.1e4).contains(value));
    let label = |value: f64| {
        if is_plain { ((value * 1e3).round() / 1e3).to_string() } else { scientific(value) }
    };
    values.iter().map(|&value| Tick { value, label: label(value).replace('-', "−") }).collect()
}

fn scientific(value: f64) -> String {
    let text = format!("{value:.9e}");
    let (digits, power) = text.split_once('e').unwrap_or((&text, "0"));
    match digits.trim_end_matches('0').trim_end_matches('.') {
        "1" => format!("10{POWER}{power}"),
        digits => format!("{digits}×10{POWER}{power}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ticks: &[Tick]) -> String {
        ticks.iter().map(|tick| tick.label.replace(POWER, "^")).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_inside_the_range() {
        assert_eq!(labels(&linear(-0.11, 0.31, round_step(0.42, 5.0))), "−0.1 0 0.1 0.2 0.3");
        assert_eq!(labels(&logarithmic(4e-6, 2e-2)), "10^−5 10^−4 10^−3 10^−2");
        assert_eq!(labels(&logarithmic(0.004, 0.06)), "0.005 0.01 0.02 0.05");
        assert_eq!(labels(&logarithmic(3e5, 3e6)), "5×10^5 10^6 2×10^6");
        assert_eq!(labels(&logarithmic(110.0, 135.0)), "110 115 120 125 130 135");
        assert!(logarithmic(1e-200, 1e200).len() <= 8);
    }
}
