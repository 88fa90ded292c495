//! A game whose tables come from Python, each asked for once for a population.

use std::cell::RefCell;
use std::sync::Arc;
use std::thread::LocalKey;

use pyo3::prelude::*;

use super::arrays;
use super::errors::CallbackFailure;
use crate::basics::space::{ActionId, Space, StateId};
use crate::game::{Game, Population};

/// The attributes of `qmi_sim._tables.Tables`, which checks all that it hands over.
#[derive(FromPyObject)]
struct Outline {
    state_names: Vec<String>,
    action_names: Vec<String>,
    action_counts: Vec<usize>,
    /// By pair: its place in `action_names`.
    columns: Vec<usize>,
    motion_reads_population: bool,
}

/// Every pair's moves, one pair after another.
#[derive(Default)]
struct Kernel {
    starts: Vec<i64>,
    moves: Vec<(StateId, f64)>,
}

impl Kernel {
    fn read(table: &Bound<'_, PyAny>) -> PyResult<Self> {
        let targets = arrays::read::<i64>(&table.get_item(1)?)?.into_iter();
        let chances = arrays::read::<f64>(&table.get_item(2)?)?;
        Ok(Self {
            starts: arrays::read(&table.get_item(0)?)?,
            moves: targets.map(|state| StateId::new(state as usize)).zip(chances).collect(),
        })
    }

    fn row(&self, pair: usize) -> &[(StateId, f64)] {
        &self.moves[self.starts[pair] as usize..self.starts[pair + 1] as usize]
    }
}

/// The table that this thread asked for last. A step reads one entry of it.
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
    tables: Py<PyAny>,
    outline: Outline,
    space: Space,
    /// Among an even population. It also stands in once a callback has failed, until the work stops.
    first_kernel: Arc<Kernel>,
    failure: CallbackFailure,
    identity: Arc<()>,
}

impl PythonGame {
    pub fn new(tables: &Bound<'_, PyAny>, failure: CallbackFailure) -> PyResult<Self> {
        let outline: Outline = tables.extract()?;
        Ok(Self {
            tables: tables.clone().unbind(),
            space: Space::new(outline.action_counts.iter().copied()),
            outline,
            first_kernel: Kernel::read(&tables.call_method0("first_transitions")?)?.into(),
            failure,
            identity: Arc::default(),
        })
    }

    /// `None` once a callback has failed.
    fn ask<T>(
        &self,
        method: &str,
        time: usize,
        masses: &[f64],
        read: fn(&Bound<'_, PyAny>) -> PyResult<T>,
    ) -> Option<T> {
        self.failure.stop.check().ok()?;
        let answer = Python::try_attach(|py| {
            read(&self.tables.bind(py).call_method1(method, (time, arrays::floats(py, masses)?))?)
        });
        answer?.map_err(|exception| self.failure.record(exception)).ok()
    }

    /// A vehicle's own move since the last census is left out, or each of its steps would be a call.
    fn latest<T>(
        &self,
        cache: &'static LocalKey<RefCell<Option<Latest<T>>>>,
        population: Population<'_>,
        ask: impl FnOnce(&[f64]) -> Option<T>,
    ) -> Option<Arc<T>> {
        let masses = population.counted_masses();
        let fits = |latest: &&Latest<T>| {
            Arc::ptr_eq(&latest.game, &self.identity)
                && masses.clone().eq(latest.masses.iter().copied())
        };
        let known =
            cache.with_borrow(|latest| Some(Arc::clone(&latest.as_ref().filter(fits)?.table)));
        known.or_else(|| {
            let masses: Vec<f64> = masses.collect();
            let table = Arc::new(ask(&masses)?);
            cache.set(Some(Latest {
                game: Arc::clone(&self.identity),
                masses,
                table: Arc::clone(&table),
            }));
            Some(table)
        })
    }

    fn rewards(&self, population: Population<'_>) -> Option<Arc<Vec<f64>>> {
        self.latest(&REWARDS, population, |masses| self.ask("rewards", 0, masses, arrays::read))
    }

    fn kernel(&self, population: Population<'_>) -> Arc<Kernel> {
        let ask = |masses: &[f64]| self.ask("transitions", 0, masses, Kernel::read);
        let own = self.motion_reads_population().then(|| self.latest(&KERNEL, population, ask));
        own.flatten().unwrap_or_else(|| Arc::clone(&self.first_kernel))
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
        self.rewards(population).map_or(0.0, |rewards| rewards[self.space.pair(state, action)])
    }

    fn transitions(
        &self,
        state: StateId,
        action: ActionId,
        population: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        next.extend(self.kernel(population).row(self.space.pair(state, action)));
    }

    fn motion_reads_population(&self) -> bool {
        self.outline.motion_reads_population
    }

    fn state_name(&self, state: StateId) -> String {
        self.outline.state_names[state.index()].clone()
    }

    fn action_name(&self, state: StateId, action: ActionId) -> String {
        self.outline.action_names[self.outline.columns[self.space.pair(state, action)]].clone()
    }
}
