//! What is timed.

use std::time::Instant;

use qmi_sim::ScenarioBuilder;
use qmi_sim::bench::Bench;

/// One measurement: a built-in scenario with changes, and how much of it to time.
#[derive(Clone, Default)]
pub struct Case {
    pub scenario: &'static str,
    pub changes: Vec<(&'static str, String)>,
    pub threads: usize,
    pub instructions: &'static str,
    pub films: bool,
    pub ticks: u64,
    pub steps_per_tick: u64,
}

impl Case {
    /// The learner takes no step, so that a tick is the crowd, its census and the schedule.
    pub fn crowd(scenario: &'static str, vehicles: u64) -> Self {
        let case = Self {
            scenario,
            threads: 1,
            ticks: 100_000_000 / vehicles,
            steps_per_tick: vehicles,
            ..Self::default()
        };
        case.with("crowd.vehicles", vehicles).with("learner.steps", 1).with("crowd.ticks", 1e9)
    }

    /// A tick is one outer iteration with no crowd.
    pub fn learners(method: &str, count: u64, steps: u64) -> Self {
        let case = Self {
            scenario: "ring",
            threads: 1,
            ticks: 1,
            steps_per_tick: count * steps,
            ..Self::default()
        };
        let case = case.with("learner", format!("(method: {method}, step_size: Constant(0.05), sharpening: Off, sharing: Independent)"));
        case.with("learner.count", count)
            .with("learner.steps", steps)
            .with("crowd", format!("(vehicles: {count}, ticks: 1)"))
    }

    /// Everyone on the beach learns alone.
    pub fn players(vehicles: u64) -> Self {
        let case = Self {
            scenario: "beach-bar",
            threads: 1,
            ticks: 10_000_000 / vehicles,
            steps_per_tick: vehicles,
            ..Self::default()
        };
        case.with("learner.count", "All").with("crowd.vehicles", vehicles)
    }

    /// All of the shipped ring's training, per learner step.
    pub fn training(films: bool) -> Self {
        Self {
            scenario: "ring",
            threads: 1,
            films,
            ticks: 6000,
            steps_per_tick: 1500,
            ..Self::default()
        }
    }

    pub fn with(mut self, path: &'static str, value: impl ToString) -> Self {
        self.changes.push((path, value.to_string()));
        self
    }

    fn build(&self) -> Bench {
        let builder = ScenarioBuilder::built_in(self.scenario).unwrap();
        let scenario = self
            .changes
            .iter()
            .fold(builder, |builder, (path, value)| builder.set(path, value))
            .build()
            .unwrap();
        Bench::new(&scenario, self.threads, self.instructions, self.films)
    }

    /// Nanoseconds per step, of one stretch of ticks after another.
    pub fn timings(&self) -> impl Iterator<Item = f64> {
        let mut bench = self.build();
        std::iter::repeat_with(move || {
            if !bench.is_training() {
                bench = self.build();
            }
            let start = Instant::now();
            bench.ticks(self.ticks).unwrap();
            start.elapsed().as_nanos() as f64 / (self.ticks * self.steps_per_tick) as f64
        })
    }
}
