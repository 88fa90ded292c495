//! A game whose tables come from Python, each asked for once for a population.

use std::cell::RefCell;
use std::sync::Arc;
use std::thread::LocalKey;

use pyo3::prelude::*;

use super::errors::CallbackFailure;
use super::tables::{Kernel, Tables};
use crate::basics::error::{Error, Result};
use crate::basics::space::{ActionId, PopulationId, Space, StateId};
use crate::game::{Game, Population, Transitions};

type Question<T> = fn(&Tables, Python<'_>, usize, &[f64]) -> PyResult<T>;

/// The table that this thread asked for last. A step of a stationary game reads one entry of it.
struct Latest<T> {
    game: Arc<()>,
    masses: Vec<f64>,
    table: Arc<T>,
}

thread_local! {
    static REWARDS: RefCell<Option<Latest<Vec<f64>>>> = const { RefCell::new(None) };
    static KERNEL: RefCell<Option<Latest<Kernel>>> = const { RefCell::new(None) };
}

pub(super) struct PythonGame {
    tables: Tables,
    space: Space,
    /// The kernel, if one array holds for all times. In a stationary game it is that of an even
    /// population, which also stands in once a callback has failed, until the work stops.
    first_kernel: Option<Arc<Kernel>>,
    failure: CallbackFailure,
    identity: Arc<()>,
}

impl PythonGame {
    pub fn new(python: &Bound<'_, PyAny>, failure: CallbackFailure) -> PyResult<Self> {
        let tables = Tables::new(python)?;
        let space = Space::new(tables.outline.action_counts.iter().copied());
        let even = vec![1.0 / space.state_count() as f64; space.state_count()];
        let is_needed = tables.outline.has_one_kernel || !tables.outline.is_layered();
        let first_kernel = is_needed.then(|| tables.kernel(python.py(), 0, &even)).transpose()?;
        let first_kernel = first_kernel.map(Arc::new);
        Ok(Self { tables, space, first_kernel, failure, identity: Arc::default() })
    }

    /// An exception is kept for the caller, and all work stops as if it were interrupted.
    fn ask<T>(&self, question: Question<T>, population: Population<'_>) -> Result<T> {
        self.failure.stop.check()?;
        let masses: Vec<f64> = match self.tables.outline.takes_pairs {
            true => population.pair_masses().to_vec(),
            false => population.counted_masses().collect(),
        };
        let answer =
            Python::try_attach(|py| question(&self.tables, py, population.time(), &masses));
        let answer =
            answer.and_then(|answer| answer.map_err(|raised| self.failure.record(raised)).ok());
        answer.ok_or_else(Error::interrupted)
    }

    /// A vehicle's own move since the last census is left out, or each of its steps would be a call.
    fn latest<T>(
        &self,
        cache: &'static LocalKey<RefCell<Option<Latest<T>>>>,
        question: Question<T>,
        population: Population<'_>,
    ) -> Option<Arc<T>> {
        let masses = population.counted_masses();
        let fits = |latest: &&Latest<T>| {
            Arc::ptr_eq(&latest.game, &self.identity)
                && masses
                    .clone()
                    .map(f64::to_bits)
                    .eq(latest.masses.iter().map(|mass| mass.to_bits()))
        };
        let known =
            cache.with_borrow(|latest| Some(Arc::clone(&latest.as_ref().filter(fits)?.table)));
        known.or_else(|| {
            let table = Arc::new(self.ask(question, population).ok()?);
            cache.set(Some(Latest {
                game: Arc::clone(&self.identity),
                masses: masses.collect(),
                table: Arc::clone(&table),
            }));
            Some(table)
        })
    }
}

impl Game for PythonGame {
    fn state_count(&self) -> usize {
        self.space.state_count()
    }

    fn action_count(&self, state: StateId) -> usize {
        self.space.row(state).len()
    }

    fn reward(&self, state: StateId, action: ActionId, population: Population<'_>) -> f64 {
        let rewards = self.latest(&REWARDS, Tables::rewards, population);
        rewards.map_or(0.0, |rewards| rewards[self.space.pair(state, action)])
    }

    fn transitions(
        &self,
        state: StateId,
        action: ActionId,
        population: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        let is_own = self.motion_reads_population();
        let own = is_own.then(|| self.latest(&KERNEL, Tables::kernel, population)).flatten();
        if let Some(kernel) = own.as_ref().or(self.first_kernel.as_ref()) {
            next.extend(kernel.row(self.space.pair(state, action)));
        }
    }

    fn reward_table(&self, population: Population<'_>, rewards: &mut [f64]) -> Result<()> {
        rewards.copy_from_slice(&self.ask(Tables::rewards, population)?);
        Ok(())
    }

    fn transition_table(&self, population: Population<'_>, table: &mut Transitions) -> Result<()> {
        let kernel = match self.first_kernel.clone().filter(|_| !self.motion_reads_population()) {
            Some(kernel) => kernel,
            None => Arc::new(self.ask(Tables::kernel, population)?),
        };
        (0..self.space.pair_count())
            .for_each(|pair| table.push_row(kernel.row(pair).iter().copied()));
        Ok(())
    }

    fn motion_reads_population(&self) -> bool {
        self.tables.outline.motion_reads_population
    }

    fn reads_actions(&self) -> bool {
        self.tables.outline.reads_actions
    }

    fn horizon(&self) -> Option<usize> {
        self.tables.outline.horizon
    }

    fn start(&self, _: PopulationId) -> Option<Vec<f64>> {
        self.tables.outline.start.clone()
    }

    fn state_name(&self, state: StateId) -> String {
        self.tables.outline.state_names[state.index()].clone()
    }

    fn action_name(&self, state: StateId, action: ActionId) -> String {
        self.tables.outline.action_name(self.space.pair(state, action)).to_owned()
    }
}
