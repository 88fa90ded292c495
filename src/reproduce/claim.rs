//! A claim: figures that must lie within stated bounds.

use std::fmt;
use std::ops::RangeInclusive;

use crate::basics::figure::Figure;
use crate::basics::statistics::Interval;
use crate::sweep::with_interval;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outcome {
    /// Every 95% interval lies within the bounds.
    Holds,
    Undecided,
    /// One lies wholly outside them.
    Fails,
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Holds => "holds",
            Self::Undecided => "undecided",
            Self::Fails => "fails",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Author {
    Paper,
    Ours,
}

#[derive(Clone, Debug)]
pub(super) struct Claim {
    pub author: Author,
    pub statement: &'static str,
    quantity: &'static str,
    bounds: RangeInclusive<f64>,
    /// `None` where the runs do not give the figure.
    figures: Vec<(String, Option<Interval>)>,
    remarks: Vec<String>,
}

pub(super) fn at_most(most: f64) -> RangeInclusive<f64> {
    f64::NEG_INFINITY..=most
}

pub(super) fn at_least(least: f64) -> RangeInclusive<f64> {
    least..=f64::INFINITY
}

/// A figure that has no interval.
pub(super) fn exactly(value: Option<f64>) -> Option<Interval> {
    value.map(|mean| Interval { mean, low: mean, high: mean })
}

impl Claim {
    pub fn new(
        author: Author,
        statement: &'static str,
        quantity: &'static str,
        bounds: RangeInclusive<f64>,
    ) -> Self {
        Self { author, statement, quantity, bounds, figures: Vec::new(), remarks: Vec::new() }
    }

    /// Measures the quantity for each of `subjects`.
    pub fn of<S: AsRef<str>>(
        mut self,
        subjects: impl IntoIterator<Item = S>,
        measure: impl Fn(&str) -> Option<Interval>,
    ) -> Self {
        for subject in subjects {
            self.figures.push((subject.as_ref().to_owned(), measure(subject.as_ref())));
        }
        self
    }

    /// Adds words that help to read the figures, and decide nothing.
    pub fn remark(mut self, remarks: impl IntoIterator<Item = String>) -> Self {
        self.remarks.extend(remarks);
        self
    }

    pub fn outcome(&self) -> Outcome {
        let (least, most) = (*self.bounds.start(), *self.bounds.end());
        let outcomes = self.figures.iter().map(|(_, figure)| match figure {
            Some(found) if least <= found.low && found.high <= most => Outcome::Holds,
            Some(found) if found.high < least || most < found.low => Outcome::Fails,
            _ => Outcome::Undecided,
        });
        outcomes.max().unwrap_or(Outcome::Undecided)
    }

    pub fn rule(&self) -> String {
        let bounds = match (*self.bounds.start(), *self.bounds.end()) {
            (f64::NEG_INFINITY, most) => format!("at most {}", Figure(most)),
            (least, f64::INFINITY) => format!("at least {}", Figure(least)),
            (least, most) => format!("from {} to {}", Figure(least), Figure(most)),
        };
        format!("{} is {bounds}", self.quantity)
    }

    pub fn measured(&self) -> String {
        let figures = self.figures.iter().map(|(subject, figure)| match figure {
            Some(found) if found.low == found.high => format!("{subject}: {}", Figure(found.mean)),
            Some(found) => format!("{subject}: {}", with_interval(*found)),
            None => format!("{subject}: not measured"),
        });
        figures.chain(self.remarks.iter().cloned()).collect::<Vec<String>>().join("; ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worst_figure_decides_and_no_figure_is_no_proof() {
        let outcome = |subjects: &[&str]| {
            let claim = Claim::new(Author::Ours, "", "", 1.0..=2.0).of(subjects, |subject| {
                let low = subject.parse().ok()?;
                Some(Interval { mean: low + 0.1, low, high: low + 0.2 })
            });
            claim.outcome()
        };
        assert_eq!(outcome(&["1.0", "1.7"]), Outcome::Holds);
        for subjects in [&["1.5", "1.85"][..], &["0.95"], &["1.5", "none"], &["NaN"], &[]] {
            assert_eq!(outcome(subjects), Outcome::Undecided, "{subjects:?}");
        }
        for subjects in [&["1.5", "2.1"], &["none", "0.5"]] {
            assert_eq!(outcome(subjects), Outcome::Fails);
        }
    }
}
