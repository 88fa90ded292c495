//! Means, medians, ratios and slopes with intervals, and which points of a long series to keep.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::order::sort_rising;

/// Student's t for a two-sided 95% interval, by degrees of freedom from 1.
const STUDENT: [f64; 6] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447];
const NORMAL: f64 = 1.959_964;

/// A mean and its 95% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interval {
    /// The mean.
    pub mean: f64,
    /// The interval's low end.
    pub low: f64,
    /// Its high end.
    pub high: f64,
}

impl Interval {
    /// From at least two independent values.
    pub(crate) fn of(values: &[f64]) -> Option<Self> {
        values.iter().copied().collect::<Moments>().interval()
    }

    pub(crate) fn exact(mean: f64) -> Self {
        Self { mean, low: mean, high: mean }
    }

    pub(crate) fn around(mean: f64, reach: f64) -> Option<Self> {
        reach.is_finite().then_some(Self { mean, low: mean - reach, high: mean + reach })
    }
}

/// The mean and the variance of values that are not kept, by Welford's method.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moments {
    pub count: u64,
    mean: f64,
    squares: f64,
}

impl Moments {
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        let surprise = value - self.mean;
        self.mean += surprise / self.count as f64;
        self.squares += surprise * (value - self.mean);
    }

    pub fn mean(&self) -> Option<f64> {
        (self.count > 0 && self.mean.is_finite()).then_some(self.mean)
    }

    /// Student's, from at least two values.
    pub fn interval(&self) -> Option<Interval> {
        Interval::around(self.mean, student(self.freedom())? * self.variance_of_mean().sqrt())
    }

    /// Wilson's, for values that are 0 or 1. Student's would call ten passes in ten a certainty.
    pub fn share_interval(&self) -> Option<Interval> {
        let (mean, pull) = (self.mean()?, NORMAL * NORMAL / self.count as f64);
        let centre = (mean + pull / 2.0) / (1.0 + pull);
        let reach = (pull * (mean * (1.0 - mean) + pull / 4.0)).sqrt() / (1.0 + pull);
        Some(Interval {
            mean,
            low: (centre - reach).clamp(0.0, mean.max(0.0)),
            high: (centre + reach).clamp(mean.min(1.0), 1.0),
        })
    }

    /// The ratio of two positive means, by the delta method on its logarithm. It takes the two as
    /// independent, which errs on the wide side for runs that share their seeds.
    pub fn over(&self, other: &Self) -> Option<Interval> {
        let mean = self.mean()? / other.mean()?;
        let relative = |of: &Self| of.variance_of_mean() / (of.mean * of.mean);
        let spread = (relative(self) + relative(other)).sqrt();
        let factor = (student(self.freedom().min(other.freedom()))? * spread).exp();
        let ratio = Interval { mean, low: mean / factor, high: mean * factor };
        (mean > 0.0 && ratio.high.is_finite()).then_some(ratio)
    }

    fn freedom(&self) -> usize {
        self.count.saturating_sub(1) as usize
    }

    fn variance_of_mean(&self) -> f64 {
        self.squares / self.freedom() as f64 / self.count as f64
    }
}

impl FromIterator<f64> for Moments {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut moments = Self::default();
        values.into_iter().for_each(|value| moments.add(value));
        moments
    }
}

/// The least-squares slope of ln(mean) against ln(x). Its interval comes from those of the means.
pub(crate) fn log_log_slope(points: &[(f64, Moments)]) -> Option<Interval> {
    let centre = points.iter().map(|(x, _)| x.ln()).sum::<f64>() / points.len() as f64;
    let width: f64 = points.iter().map(|(x, _)| (x.ln() - centre).powi(2)).sum();
    let (mut slope, mut variance) = (0.0, 0.0);
    for (x, y) in points {
        let (weight, mean) = ((x.ln() - centre) / width, y.mean().filter(|mean| *mean > 0.0)?);
        slope += weight * mean.ln();
        variance += (weight / mean).powi(2) * y.variance_of_mean();
    }
    let freedom = points.iter().map(|(_, y)| y.freedom()).min()?;
    Interval::around(slope, student(freedom)? * variance.sqrt())
}

/// Past the table, the expansion of Abramowitz and Stegun (26.7.5) is good to three decimals.
pub(crate) fn student(freedom: usize) -> Option<f64> {
    let tabled = STUDENT.get(freedom.checked_sub(1)?).copied();
    let terms = [NORMAL, 2.372_271, 2.822_499, 2.555_850, 1.589_534];
    Some(
        tabled.unwrap_or_else(|| {
            terms.iter().rev().fold(0.0, |sum, term| sum / freedom as f64 + term)
        }),
    )
}

/// The value at which half of the weight lies below; 0 if there is none.
pub(crate) fn weighted_median(mut weighted: Vec<(f64, f64)>) -> f64 {
    sort_rising(&mut weighted, |(value, _)| *value);
    let mut left = weighted.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
    let middle = weighted.iter().find(|(_, weight)| {
        left -= weight;
        left <= 0.0
    });
    middle.map_or(0.0, |(value, _)| *value)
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
    fn ten_passes_in_ten_are_no_certainty() {
        let share = Moments::from_iter([1.0; 10]).share_interval().unwrap();
        assert_close(&[share.low, share.high], &[0.7225, 1.0], 1e-4);
    }

    #[test]
    fn ratios_and_slopes_cover_the_truth_about_19_times_in_20() {
        let mut random =
            crate::basics::random::Stream::new(1, crate::basics::random::Purpose::Referee, 0);
        let mut sample =
            |mean: f64| (0..30).map(|_| mean * (0.5 + random.unit())).collect::<Moments>();
        let covers = |found: Interval, truth: f64| found.low <= truth && truth <= found.high;
        let (mut ratios, mut slopes) = (0, 0);
        for _ in 0..2000 {
            ratios += u32::from(covers(sample(6.0).over(&sample(2.0)).unwrap(), 3.0));
            let points = [1.0, 4.0, 16.0].map(|x: f64| (x, sample(x.powf(-0.5))));
            slopes += u32::from(covers(log_log_slope(&points).unwrap(), -0.5));
        }
        // The count has a standard deviation of 10.
        assert!([ratios, slopes].iter().all(|n| (1860..1950).contains(n)), "{ratios} {slopes}");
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
