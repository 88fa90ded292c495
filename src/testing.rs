//! Assertions and settings that the unit tests share.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};

use crate::game::Model;
use crate::referee::TableGame;
use crate::scenario::{Exact, Scenario, ScenarioBuilder};
use crate::traffic::TabularTraffic;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "at {index}: {found} for {expected}");
    }
}

/// Pearson's chi-squared statistic as a standard normal score (Wilson and Hilferty). Outcomes
/// expected fewer than ten times are pooled.
pub fn chi_squared_score(counts: &[u64], probabilities: &[f64]) -> f64 {
    let total = counts.iter().sum::<u64>() as f64;
    let mut cells = Vec::new();
    let mut rare = (0.0, 0.0);
    for (&count, &probability) in counts.iter().zip(probabilities) {
        if probability == 0.0 && count > 0 {
            return f64::INFINITY;
        } else if probability * total < 10.0 {
            rare = (rare.0 + count as f64, rare.1 + probability * total);
        } else {
            cells.push((count as f64, probability * total));
        }
    }
    cells[0] = (cells[0].0 + rare.0, cells[0].1 + rare.1);
    let statistic: f64 = cells.iter().map(|(seen, due)| (seen - due).powi(2) / due).sum();
    let freedom = (cells.len() - 1) as f64;
    let variance = 2.0 / (9.0 * freedom);
    ((statistic / freedom).cbrt() - 1.0 + variance) / variance.sqrt()
}

/// Fails for about one seed in a million when the counts do follow the probabilities. Too good
/// a fit fails as well: it means the draws are not independent.
#[track_caller]
pub fn assert_counts_fit(counts: &[u64], probabilities: &[f64]) {
    let score = chi_squared_score(counts, probabilities);
    assert!(score.abs() < 5.0, "chi-squared is {score} standard deviations from its mean");
}

/// A built-in scenario, or RON text, with some fields changed.
pub fn scenario(source: &str, changes: &[(&str, &str)]) -> Scenario {
    let builder =
        ScenarioBuilder::built_in(source).unwrap_or_else(|_| ScenarioBuilder::from_ron(source));
    changes.iter().fold(builder, |builder, (path, value)| builder.set(path, value)).build().unwrap()
}

struct CountingAllocator;

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from `System`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// How often `work` allocates on this thread.
pub fn allocations(work: impl FnOnce()) -> u64 {
    let before = ALLOCATIONS.get();
    work();
    ALLOCATIONS.get() - before
}

impl Scenario {
    /// Of a game that has, or can be given, one table of states.
    pub(crate) fn table(&self) -> TableGame {
        match &self.exact {
            Exact::Table(table) => table.clone(),
            Exact::Assignment(traffic) => {
                Arc::new(TabularTraffic::new(Arc::clone(traffic)).unwrap()).table_game().unwrap()
            }
            Exact::Layered(_) | Exact::Queues(_) => panic!("this game has no single table"),
        }
    }

    pub(crate) fn model(&self) -> Arc<Model> {
        self.table().model
    }
}
