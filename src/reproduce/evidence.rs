//! One experiment's tallies, found by the labels of their points.

use crate::basics::statistics::Moments;
use crate::sweep::Tally;

#[derive(Debug, Default)]
pub(super) struct Evidence(Vec<(Vec<String>, Tally)>);

impl Evidence {
    pub fn add(&mut self, labels: Vec<String>, tally: Tally) {
        self.0.push((labels, tally));
    }

    pub fn points(&self) -> impl Iterator<Item = (&[String], &Tally)> {
        self.0.iter().map(|(labels, tally)| (&labels[..], tally))
    }

    pub fn at(&self, labels: &[&str]) -> Option<&Tally> {
        self.points().find(|(own, _)| *own == labels).map(|(_, tally)| tally)
    }

    /// Empty if there is no such point, which leaves a claim undecided.
    pub fn figure(&self, labels: &[&str], name: &str) -> Moments {
        self.at(labels).map(|tally| tally.figure(name)).unwrap_or_default()
    }

    /// The points whose first labels are `labels`, each with the last axis's number.
    pub fn along(&self, labels: &[&str]) -> Vec<(f64, &Tally)> {
        let line = self.points().filter_map(|(own, tally)| {
            let (last, first) = own.split_last()?;
            Some((last.parse().ok().filter(|_| first == labels)?, tally))
        });
        line.collect()
    }

    pub fn curve(&self, labels: &[&str], name: &str) -> Vec<(f64, Moments)> {
        self.along(labels).into_iter().map(|(x, tally)| (x, tally.figure(name))).collect()
    }
}
