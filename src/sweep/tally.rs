//! The runs of one point, summed up over their seeds.

use std::collections::BTreeMap;

use super::figures::BY_ITERATION;
use super::measure::{Measured, Moment};
use crate::basics::statistics::Moments;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub errors: u64,
    pub(super) first_error: Option<String>,
    figures: BTreeMap<String, Moments>,
    /// By iteration: the samples so far, and the figures that are kept by iteration.
    pub(super) history: BTreeMap<u64, (Option<u64>, [Moments; 4])>,
    /// These two are by state.
    pub estimate: Vec<Moments>,
    pub equilibrium: Vec<Moments>,
}

impl Tally {
    pub(super) fn add(&mut self, run: Measured) {
        self.errors += u64::from(run.error.is_some());
        self.first_error = self.first_error.take().or(run.error);
        for (name, value) in run.figures {
            self.figures.entry(name).or_default().add(value);
        }
        for Moment(iteration, samples, values) in run.history {
            let (_, sums) = self.history.entry(iteration).or_insert((samples, Default::default()));
            for (sum, value) in sums.iter_mut().zip(values) {
                value.into_iter().for_each(|value| sum.add(value));
            }
        }
        for (sums, masses) in
            [(&mut self.estimate, run.estimate), (&mut self.equilibrium, run.equilibrium)]
        {
            sums.resize(sums.len().max(masses.len()), Moments::default());
            sums.iter_mut().zip(masses).for_each(|(sum, mass)| sum.add(mass));
        }
    }

    /// Empty if no run has it.
    pub fn figure(&self, name: &str) -> Moments {
        self.figures.get(name).copied().unwrap_or_default()
    }

    pub fn figure_at(&self, name: &str, iteration: u64) -> Moments {
        let column = BY_ITERATION.iter().position(|known| *known == name);
        let found = self.history.get(&iteration).zip(column);
        found.map(|((_, sums), column)| sums[column]).unwrap_or_default()
    }
}
