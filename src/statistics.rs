//! Means with intervals, and which points of a long series to keep.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

/// Student's t for a two-sided 95% interval, by degrees of freedom from 1.
const STUDENT: [f64; 6] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447];

/// A mean and its 95% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Interval {
    pub mean: f64,
    pub low: f64,
    pub high: f64,
}

impl Interval {
    /// From at least two independent values.
    pub fn of(values: &[f64]) -> Option<Self> {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let variance =
            values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let reach = student(values.len().checked_sub(1)?)? * (variance / count).sqrt();
        reach.is_finite().then_some(Self { mean, low: mean - reach, high: mean + reach })
    }
}

/// Past the table, the expansion of Abramowitz and Stegun (26.7.5) is good to three decimals.
pub(crate) fn student(freedom: usize) -> Option<f64> {
    let tabled = STUDENT.get(freedom.checked_sub(1)?).copied();
    let terms = [1.959_964, 2.372_271, 2.822_499, 2.555_850, 1.589_534];
    Some(
        tabled.unwrap_or_else(|| {
            terms.iter().rev().fold(0.0, |sum, term| sum / freedom as f64 + term)
        }),
    )
}

/// At most `most` of `0..count`, with the first and the last two, that suit a linear axis and a
/// logarithmic one.
pub(crate) fn spread_over(count: u64, most: usize) -> BTreeSet<u64> {
    if count <= most as u64 {
        return (0..count).collect();
    }
    let shares = (0..most / 2).map(|index| index as f64 / (most / 2 - 1) as f64);
    let numbers = shares.flat_map(|share| [share * count as f64, (count as f64).powf(share)]);
    numbers.map(|number| (number.round() as u64).clamp(1, count) - 1).chain([count - 2]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn intervals_match_printed_tables() {
        assert_close(
            &[7, 9, 30, 1000].map(|freedom| student(freedom).unwrap()),
            &[2.365, 2.262, 2.042, 1.962],
            6e-4,
        );
        let Interval { mean, low, high } = Interval::of(&[1.0, 2.0, 3.0]).unwrap();
        assert_close(&[mean, low, high], &[2.0, -0.484, 4.484], 1e-3);
        assert_eq!((Interval::of(&[1.0]), Interval::of(&[])), (None, None));
    }

    #[test]
    fn a_long_run_records_a_bounded_set_with_both_ends() {
        for count in [1, 200, 201, 100_000_000] {
            let recorded = spread_over(count, 200);
            assert!(recorded.len() <= 200 && recorded.len() as u64 >= count.min(100));
            assert_eq!((recorded.first(), recorded.last()), (Some(&0), Some(&(count - 1))));
        }
    }
}
